namespace LabelEfficient.ML.Data;

/// <summary>A stream whose first byte has been looked at, and can still be read. It takes no more of its source than it gives.</summary>
internal sealed class PeekedStream(Stream source) : Stream
{
    private bool _gaveFirst;

    /// <summary>-1 if the source is empty.</summary>
    public int First { get; } = source.ReadByte();

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override int Read(byte[] buffer, int offset, int count)
    {
        if (_gaveFirst || First < 0 || count == 0)
        {
            return source.Read(buffer, offset, count);
        }

        (buffer[offset], _gaveFirst) = ((byte)First, true);
        return 1;
    }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
