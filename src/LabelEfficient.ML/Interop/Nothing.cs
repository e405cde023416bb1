namespace LabelEfficient.ML.Interop;

/// <summary>The input of a custom mapping that reads no column.</summary>
internal sealed class Nothing;
