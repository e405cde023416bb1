using LabelEfficient.ML.Tool.Faults;

namespace LabelEfficient.ML.Tool.Files;

/// <summary>Reads what a compressed stream unpacks to, and refuses it once it is damaged or passes a limit.</summary>
/// <param name="excess">The message for passing the limit.</param>
internal sealed class UnpackedStream(Stream unpacker, string path, long limit, string excess) : Stream
{
    private long _counted;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    /// <summary>Allows as much again, where the limit is on one item of many.</summary>
    public void Renew() => _counted = 0;

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        try
        {
            int read = unpacker.Read(buffer);
            _counted += read;
            return _counted <= limit ? read : throw new InputException(excess);
        }
        catch (InvalidDataException e)
        {
            throw new InputException($"{path} is damaged or cut short, and cannot be unpacked. Copy or save it again.", e);
        }
    }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            unpacker.Dispose();
        }

        base.Dispose(disposing);
    }
}
