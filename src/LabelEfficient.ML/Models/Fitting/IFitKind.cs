using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Statistics;

namespace LabelEfficient.ML.Models;

/// <summary>A kind of model, with its options. It knows nothing of how the rows were chosen, or of where the pool lies.</summary>
internal interface IFitKind<out TSolution>
{
    /// <summary>The columns beside the features that it reads for every row of the pool.</summary>
    IReadOnlyList<string> EstimateColumnNames { get; }

    /// <summary>A column of categories that it reads in the same way.</summary>
    string? GroupColumnName => null;

    /// <summary>Refuses, before a label is bought, more rows than it can fit.</summary>
    void CheckSize(long rows, RowLayout layout);

    IFit<TSolution> Fit(LabelledDraw labels, FitReview review);
}

/// <summary>A model that has been fitted, and whose labels have not yet been reviewed.</summary>
internal interface IFit<out TSolution>
{
    /// <summary>The rows that were asked for, and a line through them, for the test of missing labels. Null to skip that test.</summary>
    (ILabelledRows Rows, LinearFit Line)? Asked { get; }

    /// <summary>The labels that look wrong.</summary>
    Suspects Suspects { get; }

    /// <summary>The scores of shifted rows, with any raw texts. A replay needs no more.</summary>
    double[] Score(Matrix rows, string[][]? texts);

    /// <param name="blanksAreByChance">Whether the missing labels, if any, could be missing at random.</param>
    TSolution Conclude(bool blanksAreByChance);
}
