global using static LabelEfficient.ML.Common.InvariantText;
