using System.Collections.Concurrent;
using LabelEfficient.ML.Data;
using LabelEfficient.ML.Models;
using LabelEfficient.ML.Numerics;
using Microsoft.ML;

namespace LabelEfficient.ML.Pipelines;

/// <summary>Chooses rows, reads each one's label once, and hands them to a kind of fit.</summary>
internal sealed class ChoosingTrainer<TSolution>(
    ContextLink context, IFitKind<TSolution> kind, SelectionOptions options, string labelName, IEstimator<ITransformer>? labelTransform)
{
    private readonly SelectionOptions _options = SelectionOptions.Seeded(options, context);

    /// <summary>From the number of rows that were chosen, what to warn of before their labels are bought.</summary>
    public Func<int, string?>? Caution { get; init; }

    public void CheckColumns(SchemaShape schema)
    {
        SchemaShape chosen = StockShapes.WithSamplingWeights(schema, _options.WeightColumnName);
        NumberColumn.Check(labelTransform?.GetOutputSchema(chosen) ?? schema, labelName, NumberColumn.Label);
        foreach (string name in kind.EstimateColumnNames)
        {
            NumberColumn.Check(schema, name, NumberColumn.Estimate);
        }
    }

    public TSolution Solve(IDataView input, BoughtLabels bought)
    {
        NumberColumn? label = labelTransform is null ? NumberColumn.Find(input.Schema, labelName, NumberColumn.Label) : null;
        FitReview review = RowSelection.BeginFit(context, input, _options, kind, label);
        var selection = RowSelection.Choose(context, input, _options);
        using Spool? spool = selection.Pool.Rows.Spool;
        Cores cores = _options.Cores;
        selection.CheckBeforeBuying(kind, cores.Token);
        review.Warn(FitWarningKind.Other, Caution?.Invoke(selection.RowIndices.Count));
        bought.Selection = selection;
        double[] labels = label is null ? MakeLabels(selection, cores, review, bought) : selection.ReadLabels(label, bought, cores.Token);
        return selection.Solve(kind, labels, review, cores.Token);
    }

    private double[] MakeLabels(RowSelection selection, Cores cores, FitReview review, BoughtLabels bought)
    {
        ChosenRowsView chosen = selection.CreateView(token: cores.Token);
        var readInFit = new ConcurrentQueue<DataViewSchema.Column[]>();
        chosen.Opened = readInFit.Enqueue;
        IDataView labelled = labelTransform!.Fit(chosen).Transform(chosen);
        var label = NumberColumn.Find(labelled.Schema, labelName, NumberColumn.Label);
        review.Warn(FitWarningKind.WastedLabels, LabelWaste.WarningAfterSelection(labelled, label.Column), [label.Column.Name]);
        review.Warn(FitWarningKind.WastedLabels, LabelWaste.WarningOfFitting(labelled, label.Column, readInFit), [label.Column.Name]);

        // The rows are counted first, so that a transform that drops some is refused before any label is bought.
        long[] rows = chosen.Rows.Positions;
        if (labelled.GetRowCount() != rows.Length)
        {
            throw new InvalidOperationException("LabelTransform must keep every row. Give a row that has no label NaN instead.");
        }

        using DataViewRowCursor cursor = Cursors.OpenLazy(labelled, [label.Column]);
        Func<double> read = label.Reader(cursor);
        return Array.ConvertAll(rows, row =>
        {
            cores.ThrowIfCancelled();
            double value = cursor.MoveNext() ? label.CheckValue(read(), row) : throw Cursors.RowMissing(row);
            bought.Add(row, value);
            return value;
        });
    }
}
