using LabelEfficient.ML.Data;
using LabelEfficient.ML.Numerics;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Models;

/// <summary>The user's regressor as the guess, cross-fitted so that no row's guess has seen its label.</summary>
internal sealed class RegressorGuess : IGuesser
{
    private const int Folds = 5;
    private const string Score = "Score";

    private readonly MLContext _ml = new(0);
    private readonly SchemaDefinition _schema = SchemaDefinition.Create(typeof(Example));
    private readonly ITransformer[] _models = new ITransformer[Folds];
    private readonly RowLayout _layout;
    private readonly double[] _shift;
    private double _lowest;

    private RegressorGuess(RowLayout layout, double[] shift)
    {
        (_layout, _shift) = (layout, shift);
        _schema[nameof(Example.Features)].ColumnType = new VectorDataViewType(NumberDataViewType.Single, layout.Features);
    }

    /// <summary>Refuses, with no label, a trainer that wants other columns or gives no score.</summary>
    public static void Check(IEstimator<ITransformer>? trainer, RowLayout layout)
    {
        if (trainer is null || new RegressorGuess(layout, []) is var guess && guess.PromisesScore(trainer))
        {
            return;
        }

        // A trainer of the user's own may describe its output wrongly and still work, so a fit on made-up rows decides.
        var random = new Random(0);
        Example[] examples = [.. Enumerable.Range(0, 50).Select(_ => new Example
        {
            Features = [.. Enumerable.Range(0, layout.Features).Select(_ => random.NextSingle())],
            Label = random.NextSingle(),
        })];
        guess.Scores(guess.Fit(trainer, examples), examples);
    }

    /// <summary>How to learn the guess that some options ask for; null for none.</summary>
    public static Func<TrainingRows, Guess?>? LearnerFor(bool assisted, IEstimator<ITransformer>? trainer) =>
        trainer is not null ? training => new RegressorGuess(training.Fit.Basis.Layout, training.Fit.Basis.Shift).Learn(trainer, training)
        : assisted ? KernelGuess.Learn
        : null;

    public double[] Predict(Matrix rows)
    {
        Example[] unlabelled = Examples(rows, _ => double.NaN);
        double[][] scores = Array.ConvertAll(_models, model => Scores(model, unlabelled));
        return [.. unlabelled.Select((_, i) => scores.Average(fold => fold[i]) + _lowest)];
    }

    public void Write(PayloadWriter writer) => throw new NotSupportedException("A request to a shard never holds code.");

    private bool PromisesScore(IEstimator<ITransformer> trainer)
    {
        try
        {
            return trainer.GetOutputSchema(StockShapes.ShapeOf(_ml.Data.LoadFromEnumerable(Array.Empty<Example>(), _schema))).Any(column =>
                column is { Name: Score, Kind: SchemaShape.Column.VectorKind.Scalar } && column.ItemType == NumberDataViewType.Single);
        }
        catch (Exception exception) when (exception is not OutOfMemoryException)
        {
            return false;
        }
    }

    private Guess Learn(IEstimator<ITransformer> trainer, TrainingRows training)
    {
        // Some regressors take no negative label.
        _lowest = training.Residuals.Min();
        Example[] examples = Examples(training.Rows, i => training.Residuals[i] - _lowest);
        int[] order = [.. Enumerable.Range(0, examples.Length)];
        new SplitMix(0).Shuffle<int>(order);
        var heldOut = new double[examples.Length];
        for (int fold = 0; fold < Folds; fold++)
        {
            training.Cores.ThrowIfCancelled();
            int[] held = [.. order.Where((_, k) => k % Folds == fold)];
            _models[fold] = Fit(trainer, [.. order.Except(held).Select(i => examples[i])]);
            foreach (var (i, score) in held.Zip(Scores(_models[fold], Array.ConvertAll(held, i => examples[i] with { Label = float.NaN }))))
            {
                heldOut[i] = score + _lowest;
            }
        }

        return new Guess(this, heldOut);
    }

    private Example[] Examples(Matrix rows, Func<int, double> label)
    {
        int first = _layout.FirstFeature;
        float[] Features(int i) => [.. Enumerable.Range(first, _layout.Features).Select(j => (float)(rows[i, j] + _shift[j]))];
        return [.. Enumerable.Range(0, rows.Rows).Select(i => new Example { Features = Features(i), Label = (float)label(i) })];
    }

    private ITransformer Fit(IEstimator<ITransformer> trainer, Example[] examples)
    {
        try
        {
            return trainer.Fit(_ml.Data.LoadFromEnumerable(examples, _schema));
        }
        catch (ArgumentOutOfRangeException exception)
        {
            throw new ArgumentException(
                $"GuessTrainer is given the columns Features and Label and no other, so create it with those names. {exception.Message}",
                exception);
        }
    }

    private double[] Scores(ITransformer model, Example[] examples)
    {
        IDataView scored;

        // An MLContext makes its components one at a time.
        lock (_ml)
        {
            scored = model.Transform(_ml.Data.LoadFromEnumerable(examples, _schema));
        }

        if (scored.Schema.GetColumnOrNull(Score) is not { } column || column.Type != NumberDataViewType.Single)
        {
            throw new ArgumentException("GuessTrainer gives no Single column named Score. Use one of ml.Regression.Trainers.");
        }

        using DataViewRowCursor cursor = Cursors.OpenLazy(scored, [column]);
        Func<float> read = NumberColumn.Reader(cursor.GetGetter<float>(column));
        return Array.ConvertAll(examples, _ => cursor.MoveNext() && read() is var score && float.IsFinite(score)
            ? (double)score
            : throw new InvalidOperationException("GuessTrainer gave a row no finite score. Put a normalizer before it, or unset it."));
    }

    private sealed record Example
    {
        public float[] Features { get; set; } = [];

        public float Label { get; set; }
    }
}
