namespace LabelEfficient.ML.Wire;

/// <summary>Orleans answers a message over its MaxMessageBodySize by closing the connection, so none may be sent.</summary>
internal static class MessageSize
{
    public const int Smallest = 4096;

    /// <summary>Orleans' own messages, such as its list of grain types, need more than ours.</summary>
    public const int Advised = 1 << 16;

    private const int LargestChunk = 1 << 20;

    /// <summary>The most bytes of a request or a result in one message. Half is left for what goes with them.</summary>
    public static int ChunkWithin(int maxMessageBodySize) => Math.Min(maxMessageBodySize / 2, LargestChunk);
}
