namespace LabelEfficient.ML;

/// <summary>What a <see cref="FitWarning"/> is about. Later releases may add kinds.</summary>
public enum FitWarningKind
{
    /// <summary>Something that has no kind of its own.</summary>
    Other = 0,

    /// <summary>Some chosen rows have no label.</summary>
    MissingLabels = 1,

    /// <summary>The missing labels go with the feature named, or with the rows' order if none is. No figure is given.</summary>
    BlanksNotByChance = 2,

    /// <summary>The rows named have labels that are wildly out.</summary>
    SuspectLabels = 3,

    /// <summary>The fit is not for the rows named. The features named set them apart, and no row like them has a label.</summary>
    UncoveredRows = 4,

    /// <summary>The features named are combinations of each other, so their coefficients are arbitrary.</summary>
    CollinearFeatures = 5,

    /// <summary>The features named never vary, so their coefficients are unknown.</summary>
    ConstantFeatures = 6,

    /// <summary>ML.NET's predictor, which works in Single, scores visibly worse than the fit.</summary>
    ScoringPrecision = 7,

    /// <summary>The pipeline computes the label named for rows that were not chosen.</summary>
    WastedLabels = 8,

    /// <summary>The estimate named is the label itself.</summary>
    EstimateIsLabel = 9,

    /// <summary>The estimate named says nothing that the features do not.</summary>
    EstimateUnused = 10,

    /// <summary>Too few of the rows added to the pool have labels. There is no certificate.</summary>
    NewRowsUnlabelled = 11,

    /// <summary>Too few labels were drawn, beside any that were had beforehand, to say how good the model is.</summary>
    FewNewLabels = 12,

    /// <summary>A labelled row has a value far beyond all the others in the features named.</summary>
    WildFeatures = 13,

    /// <summary>Nearly every label is the same, or follows a rule exactly, so the rows that differ are unknown. No certificate.</summary>
    FewDifferences = 14,

    /// <summary>The estimate named has failure codes or wild values in the rows named. They count as blanks.</summary>
    WildEstimates = 15,

    /// <summary>The estimate named seems to have been trained on these labels. There is no certificate.</summary>
    EstimateSawLabels = 16,

    /// <summary>The labels are too few for least squares to be any good, so the fit is ridge regression.</summary>
    RidgeInstead = 17,

    /// <summary>Many labels are 0, wherever the fit is high or low. They may be true, or blanks that were read as 0.</summary>
    ManyZeros = 18,

    /// <summary>Some groups of the column named have too few labels for a range, or it has too many groups.</summary>
    SmallGroups = 19,

    /// <summary>Too few labels differ to show how much a row can, so the ranges of the mean and total assume that.</summary>
    AssumedRange = 20,

    /// <summary>The nonlinear model did not learn from the labels of the rows named, because no other is like them.</summary>
    LabelsSetAside = 21,

    /// <summary>Many rows are of categories that have no label, and the stated error cannot speak for them.</summary>
    UnseenCategories = 22,
}

/// <summary>One of a solution's warnings, in a form that a program can act on.</summary>
public sealed class FitWarning
{
    internal FitWarning(FitWarningKind kind, string message, IEnumerable<string>? columns = null, IEnumerable<long>? rows = null)
    {
        (Kind, Message) = (kind, message);
        Columns = Array.AsReadOnly<string>([.. columns ?? []]);
        Rows = Array.AsReadOnly<long>([.. rows ?? []]);
    }

    /// <summary>What it is about.</summary>
    public FitWarningKind Kind { get; }

    /// <summary>The cause and the remedy, in words for people. The wording may change.</summary>
    public string Message { get; }

    /// <summary>Every feature or column that it names.</summary>
    public IReadOnlyList<string> Columns { get; }

    /// <summary>Every row that it names, ascending and counting from 0.</summary>
    public IReadOnlyList<long> Rows { get; }

    /// <inheritdoc/>
    public override string ToString() => Message;
}
