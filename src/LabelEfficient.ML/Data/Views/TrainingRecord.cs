using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Data;

/// <summary>Whether a model has been fitted on a select step's chosen rows, as far as the readings of them show.</summary>
internal sealed class TrainingRecord
{
    private readonly HashSet<int> _vectorsRead = [];
    private volatile bool _wasTrainedOn;
    private volatile bool _wasReadWhole;
    private volatile bool _isInDoubt;

    public TrainingRecord(ChosenRowsView chosen)
    {
        (Chosen, Shape) = (chosen, new ReadingShape(chosen.Rows.View, chosen.Rows.Features));
        chosen.Opened += Note;
    }

    public ChosenRowsView Chosen { get; }

    public ReadingShape Shape { get; }

    public bool IsTrained => _wasTrainedOn || _wasReadWhole;

    /// <summary>No reading so far could have made a model. A record can be neither this nor trained.</summary>
    public bool IsUntrained => !IsTrained && !_isInDoubt;

    public void NoteTrainer() => _wasTrainedOn = true;

    public void NoteDoubt() => _isInDoubt = true;

    /// <summary>The step is applied again outside any model, so a reader of every column may have been a callback's preview.</summary>
    public void DoubtWholeReading()
    {
        _isInDoubt |= _wasReadWhole;
        _wasReadWhole = false;
    }

    private void Note(DataViewSchema.Column[] columns)
    {
        // Only a preview asks for a hidden column.
        if (columns.Any(column => column.IsHidden))
        {
            return;
        }

        bool mayTrain = ReadingShape.MayTrain(columns, Chosen.WasCounted);
        if (columns.Length == Chosen.Schema.Count)
        {
            _wasReadWhole = true;
        }
        else if (mayTrain && (Shape.HasWeights(columns) || columns.Any(Shape.MayBeLabel)))
        {
            NoteTrainer();
        }
        else if (mayTrain || RereadsVector(columns))
        {
            NoteDoubt();
        }
    }

    // A normalizer reads the features once. A trainer that needs no label, such as KMeans, comes back to them.
    private bool RereadsVector(DataViewSchema.Column[] columns)
    {
        lock (_vectorsRead)
        {
            int[] vectors = [.. columns.Where(column => column.Type is VectorDataViewType).Select(column => column.Index)];
            bool rereads = _vectorsRead.Overlaps(vectors);
            _vectorsRead.UnionWith(vectors);
            return rereads;
        }
    }
}
