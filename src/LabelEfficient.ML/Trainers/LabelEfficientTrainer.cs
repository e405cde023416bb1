using LabelEfficient.ML.Chosen;
using LabelEfficient.ML.Columns;
using LabelEfficient.ML.Common;
using LabelEfficient.ML.Interop;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Selection;
using LabelEfficient.ML.Solutions;
using LabelEfficient.ML.Spooling;
using LabelEfficient.ML.Waste;
using Microsoft.ML;

namespace LabelEfficient.ML;

/// <summary>
/// Chooses rows without seeing a label, reads the label of each chosen row once and of no other, and fits weighted
/// least squares on them.
/// </summary>
/// <remarks>
/// A cache or a shuffle before this trainer computes every label itself, and the solution warns of that.
/// <see cref="Options.LabelTransform"/> makes labels for the chosen rows alone, whatever comes before.
/// </remarks>
public sealed class LabelEfficientTrainer : LinearTrainer
{
    private readonly ContextLink _context;
    private readonly Options _options;

    internal LabelEfficientTrainer(ContextLink context, Options options)
        : base(options.Selection, options.OnSolved)
    {
        (_context, _options) = (context, options with { Selection = SelectionOptions.Seeded(options.Selection, context) });
        options.Fit.CheckFor(options.Selection.Method);
    }

    private protected override void CheckOtherColumns(SchemaShape schema)
    {
        SchemaShape chosen = StockShapes.WithSamplingWeights(schema, _options.Selection.WeightColumnName);
        NumberColumn.Check(_options.LabelTransform?.GetOutputSchema(chosen) ?? schema, _options.LabelColumnName, NumberColumn.Label);
        foreach (string name in _options.EstimateColumnNames)
        {
            NumberColumn.Check(schema, name, NumberColumn.Estimate);
        }
    }

    private protected override LeastSquaresSolution SolveChecked(IDataView input)
    {
        bool isInPool = _options.LabelTransform is null;
        NumberColumn? label = isInPool ? NumberColumn.Find(input.Schema, _options.LabelColumnName, NumberColumn.Label) : null;
        FitOptions fit = _options.Fit with { CancellationToken = _options.Selection.CancellationToken };
        FitReview review = RowSelection.BeginFit(_context, input, _options.Selection, fit, label);
        var selection = RowSelection.Choose(_context, input, _options.Selection);
        using Spool? spool = selection.Pool.Rows.Spool;
        Cores cores = _options.Selection.Cores;
        double[] labels = label is null ? MakeLabels(selection, cores, review) : selection.Pinned(cores).ReadLabels(label, cores);
        return new SelectionFit(selection, fit, review).Solve(labels);
    }

    private double[] MakeLabels(RowSelection selection, Cores cores, FitReview review)
    {
        ChosenRowsView chosen = selection.CreateView(cores.Token);
        chosen.Opened = null;
        IDataView labelled = _options.LabelTransform!.Fit(chosen).Transform(chosen);
        var label = NumberColumn.Find(labelled.Schema, _options.LabelColumnName, NumberColumn.Label);
        review.Warn(FitWarningKind.WastedLabels, LabelWaste.WarningAfterSelection(labelled, label.Column), [label.Column.Name]);

        // The rows are counted first, so that a transform that drops some is refused before it is paid.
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
            return cursor.MoveNext() ? label.CheckValue(read(), row) : throw Cursors.RowMissing(row);
        });
    }

    /// <summary>The settings of a <see cref="LabelEfficientTrainer"/>.</summary>
    public sealed record Options
    {
        private readonly SelectionOptions _selection = new();
        private readonly string _labelColumnName = "Label";

        /// <summary>The budget, the method, the feature column and the intercept.</summary>
        public SelectionOptions Selection
        {
            get => _selection;
            init => _selection = value ?? throw new ArgumentNullException(nameof(Selection));
        }

        /// <inheritdoc cref="LeastSquaresTrainer.Options.LabelColumnName"/>
        public string LabelColumnName
        {
            get => _labelColumnName;
            init => _labelColumnName = Check.ColumnName(value, nameof(LabelColumnName));
        }

        /// <summary>
        /// Makes the label column, such as by a CustomMapping. It is applied to the chosen rows alone, with all their columns,
        /// and each label is read once. It is no part of the model, and the pool needs no label column.
        /// </summary>
        public IEstimator<ITransformer>? LabelTransform { get; init; }

        /// <inheritdoc cref="FitOptions.L2Regularization"/>
        public double L2Regularization { get => Fit.L2Regularization; init => Fit = Fit with { L2Regularization = value }; }

        /// <inheritdoc cref="FitOptions.Assisted"/>
        public bool Assisted { get => Fit.Assisted; init => Fit = Fit with { Assisted = value }; }

        /// <inheritdoc cref="FitOptions.GuessTrainer"/>
        public IEstimator<ITransformer>? GuessTrainer { get => Fit.GuessTrainer; init => Fit = Fit with { GuessTrainer = value }; }

        /// <inheritdoc cref="FitOptions.EstimateColumnNames"/>
        public IReadOnlyList<string> EstimateColumnNames
        {
            get => Fit.EstimateColumnNames;
            init => Fit = Fit with { EstimateColumnNames = value };
        }

        /// <inheritdoc cref="FitOptions.AllowPartialFit"/>
        public bool AllowPartialFit { get => Fit.AllowPartialFit; init => Fit = Fit with { AllowPartialFit = value }; }

        /// <inheritdoc cref="LeastSquaresTrainer.Options.OnSolved"/>
        public Action<LeastSquaresSolution>? OnSolved { get; init; }

        internal FitOptions Fit { get; private init; } = new();
    }
}
