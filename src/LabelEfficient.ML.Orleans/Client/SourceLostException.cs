namespace LabelEfficient.ML.Client;

/// <summary>The cause of a pass's failure, when its call could start again on another copy.</summary>
internal sealed class SourceLostException(Exception? cause) : Exception("The silo that gave this call's first labels is lost.", cause);
