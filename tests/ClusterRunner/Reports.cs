using LabelEfficient.ML;

namespace ClusterRunner;

/// <summary>Unlike <see cref="Progress{T}"/>, it runs on the reporter's thread, and so in order.</summary>
public sealed class Reports(Action<PassProgress> report) : IProgress<PassProgress>
{
    public void Report(PassProgress value) => report(value);
}
