namespace LabelEfficient.ML.Tool.ParquetFiles;

/// <summary>The numbers and flags in a page's header, by their ids in parquet.thrift. The library's own reader is internal.</summary>
internal sealed class PageHeader
{
    private const int DeepestNesting = 4;

    private readonly Dictionary<(int Parent, int Id), long> _fields = [];

    /// <summary>Reads Thrift's compact protocol, and leaves the reader at the page's first byte.</summary>
    public PageHeader(BinaryReader reader) => ReadStructure(reader, parent: 0, depth: 0);

    public bool IsVersion1 => Field(0, 1) == 0;

    public bool IsVersion2 => Field(0, 1) == 3;

    public int UnpackedSize => Field(0, 2);

    public int StoredSize => Field(0, 3);

    /// <summary>The page's rows, nulls included.</summary>
    public int Count => Field(IsVersion2 ? 8 : 5, 1);

    public Parquet.Meta.Encoding Encoding => (Parquet.Meta.Encoding)(IsVersion2 ? Field(8, 4) : Field(5, 2));

    /// <summary>The bytes of repetition levels with which a page of version 2 starts, never packed.</summary>
    public int RepetitionBytes => Field(8, 6);

    /// <summary>The bytes of definition levels that follow those.</summary>
    public int DefinitionBytes => Field(8, 5);

    public bool IsPacked => _fields.GetValueOrDefault((8, 7), 1) == 1;

    private static long ReadInteger(BinaryReader reader)
    {
        long zigzag = reader.Read7BitEncodedInt64();
        return (zigzag >>> 1) ^ -(zigzag & 1);
    }

    private int Field(int parent, int id) => checked((int)_fields.GetValueOrDefault((parent, id)));

    private void ReadStructure(BinaryReader reader, int parent, int depth)
    {
        int id = 0;
        for (byte start = reader.ReadByte(); start != 0; start = reader.ReadByte())
        {
            id = start >> 4 == 0 ? (int)ReadInteger(reader) : id + (start >> 4);
            switch (start & 0xF)
            {
                case 1 or 2:
                    _fields[(parent, id)] = (start & 0xF) == 1 ? 1 : 0;
                    break;
                case 4 or 5 or 6:
                    _fields[(parent, id)] = ReadInteger(reader);
                    break;
                case 8:
                    reader.BaseStream.Seek((uint)reader.Read7BitEncodedInt(), SeekOrigin.Current);
                    break;
                case 12 when depth < DeepestNesting:
                    // Deeper structures hold statistics, which are not needed.
                    ReadStructure(reader, depth == 0 ? id : -1, depth + 1);
                    break;
                default:
                    throw new InvalidDataException("a page's header is damaged");
            }
        }
    }
}
