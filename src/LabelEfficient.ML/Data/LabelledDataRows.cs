using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Regression;
using Microsoft.ML;

namespace LabelEfficient.ML.Data;

/// <summary>Every row of a data view with its label and weight, streamed. The label of a row of weight zero is not read.</summary>
internal sealed class LabelledDataRows(DataViewRows rows, NumberColumn label, NumberColumn? weight) : ILabelledRows
{
    public RowLayout Layout => rows.Layout;

    public double[] Shift => rows.Shift;

    /// <summary>Whether a weight lies between 0 and 1, as a sampling weight can only if rows were drawn with replacement.</summary>
    public bool HasFractionalWeight { get; private set; }

    /// <summary>Refuses a missing label instead of leaving its row out.</summary>
    public bool Complete { get; init; }

    public ReadOnlySpan<double> Labels(RowBlock block) => ((LabelledBlock)block).Labels;

    public ReadOnlySpan<double> Weights(RowBlock block) => ((LabelledBlock)block).Weights;

    public long Scan<TState>(string step, Func<int, TState> createState, Action<RowBlock, TState> work, Action<RowBlock, TState> commit) =>
        new BlockPass<LabelledBlock, TState>(rows, capacity => new LabelledBlock(capacity, Layout.Width), createState)
        {
            Extras = (weight is null ? [label.Column] : [label.Column, weight.Column], Bind),
        }.Run(step, work, commit);

    private Action<LabelledBlock, int> Bind(DataViewRow row)
    {
        Func<double> readLabel = label.Reader(row);
        Func<double>? readWeight = weight?.Reader(row);
        long position = 0;
        return (block, i) =>
        {
            double value = block.Weights[i] = readWeight?.Invoke() ?? 1;
            if (!(value >= 0 && double.IsFinite(value)))
            {
                throw new InvalidOperationException(Invariant(
                    $"Row {position} (counting from 0) has the weight {value} in '{weight!.Column.Name}'. Weights must be finite and not negative; use 0 to leave a row out."));
            }

            HasFractionalWeight |= value is > 0 and < 1;
            block.Labels[i] = value == 0 ? 0 : NumberColumn.CheckLabel(readLabel(), position);
            if (Complete && double.IsNaN(block.Labels[i]))
            {
                throw new InvalidOperationException(Invariant(
                    $"Row {position} (counting from 0) has no label (NaN) in '{label.Column.Name}', and this analysis needs every one. Remove such rows with ml.Data.FilterRowsByMissingValues."));
            }

            position++;
        };
    }

    private sealed class LabelledBlock(int capacity, int width) : RowBlock(capacity, width)
    {
        public double[] Labels { get; } = new double[capacity];

        public double[] Weights { get; } = new double[capacity];
    }
}
