namespace LabelEfficient.ML.Statistics;

/// <summary>What one label counts for. Blanks raise the rows that it stands for, and change neither its chance nor its certainty.</summary>
/// <param name="Chance">That its row would be chosen.</param>
/// <param name="Rows">How many rows of the pool it stands for, its own included.</param>
/// <param name="Others">How many of those are in doubt: all but its own, unless the draw was with replacement.</param>
internal readonly record struct Standing(double Chance, double Rows, double Others)
{
    /// <summary>What the row's error is expected to grow with: 1, unless the rows were chosen by size.</summary>
    public double Size { get; init; } = 1;

    /// <summary>Such a label is no sample of the rows that have none.</summary>
    public bool IsCertain => Chance >= 1;

    /// <summary>Times the label's error, its part in the error of a total: the root of its term in the Horvitz-Thompson variance.</summary>
    public double Stake => Math.Sqrt(Rows * Others);
}

/// <summary>How the rows of a fit stand for a larger pool.</summary>
/// <param name="Design">How they were drawn.</param>
/// <param name="Scale">Times a row's weight in the fit, the number of pool rows that it stands for.</param>
internal sealed record Weighting(SelectionMethod Design, double Scale)
{
    /// <summary>Each row's, if the weights allow for blanks too. Otherwise a chance is the inverse of the weight.</summary>
    public double[]? Chances { get; init; }

    /// <inheritdoc cref="Standing.Size"/>
    public double[]? Sizes { get; init; }

    public Standing Of(long index, double weight)
    {
        double rows = Scale * weight;
        return Design == SelectionMethod.Leverage
            ? new(1 - Math.Exp(-1 / weight), rows, rows)
            : new(Chances?[index] ?? 1 / weight, rows, Math.Max(0, rows - 1)) { Size = Sizes?[index] ?? 1 };
    }

    /// <summary>For each row of a sample. One that has no label stands for nothing.</summary>
    public Standing[] Of(Sample sample) => [.. sample.Weights.Select((weight, i) => Of(i, double.IsNaN(sample.Labels[i]) ? 0 : weight))];
}
