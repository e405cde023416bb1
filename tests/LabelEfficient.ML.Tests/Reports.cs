namespace LabelEfficient.ML.Tests;

/// <summary>Collects progress on the reporting thread, which <see cref="Progress{T}"/> does not.</summary>
internal sealed class Reports<T> : List<T>, IProgress<T>
{
    public void Report(T value) => Add(value);
}
