using System.Buffers.Binary;
using System.Text;
using ExcelDataReader;
using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Files;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Workbooks;

/// <summary>A workbook of Excel 97 to 2003.</summary>
internal sealed class XlsWorkbook : Workbook
{
    private const long MostBytes = 256 << 20;

    private readonly string _path;
    private readonly IExcelDataReader _reader;
    private readonly List<Worksheet> _worksheets = [];
    private readonly Dictionary<(int Row, int Column), string> _errors;

    static XlsWorkbook() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public XlsWorkbook(string path)
    {
        _path = path;
        using FileStream stream = InputFile.Open(path);
        if (stream.Length > MostBytes)
        {
            throw new InputException($"{path} is larger than {MostBytes >> 20} MB, the limit for an .xls workbook. "
                + "Save it as .xlsx or CSV.");
        }

        byte[] bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        _errors = FindErrors(bytes);
        _reader = Guarded(() => ExcelReaderFactory.CreateBinaryReader(new MemoryStream(bytes)));
        do
        {
            _worksheets.Add(new Worksheet(_reader.Name, IsHidden: _reader.VisibleState is "hidden" or "veryhidden"));
        }
        while (Guarded(_reader.NextResult));
    }

    public override IReadOnlyList<Worksheet> Worksheets => _worksheets;

    public override IEnumerable<WorksheetRow> Rows(string worksheet)
    {
        _reader.Reset();
        while (_reader.Name != worksheet && Guarded(_reader.NextResult))
        {
        }

        for (int row = 0; Guarded(_reader.Read); row++)
        {
            IEnumerable<WorksheetCell> cells = Enumerable.Range(0, _reader.FieldCount).Select(column => Cell(row, column));
            if (cells.Where(cell => !string.IsNullOrWhiteSpace(cell.Text)).ToList() is { Count: > 0 } filled)
            {
                yield return new WorksheetRow(row + 1, filled);
            }
        }
    }

    public override void Dispose() => _reader.Dispose();

    // The library gives null for an error cell, as for a blank. So the two kinds of record that hold one are sought in the bytes.
    private static Dictionary<(int, int), string> FindErrors(ReadOnlySpan<byte> bytes)
    {
        Dictionary<(int, int), string> errors = [];
        for (; bytes.Length >= 12; bytes = bytes[1..])
        {
            byte? code = bytes switch
            {
                [0x05, 0x02, 8, 0, _, _, _, 0, _, _, byte constant, 1, ..] => constant,
                [0x06, 0x00, _, _, _, _, _, 0, _, _, 2, _, byte computed, _, _, _, 0xFF, 0xFF, ..] => computed,
                _ => null,
            };
            if (ErrorName(code) is string name)
            {
                errors[(BinaryPrimitives.ReadUInt16LittleEndian(bytes[4..]), bytes[6])] = CellText.Error(name);
            }
        }

        return errors;
    }

    private static string? ErrorName(byte? code) => code switch
    {
        0x00 => "#NULL!",
        0x07 => "#DIV/0!",
        0x0F => "#VALUE!",
        0x17 => "#REF!",
        0x1D => "#NAME?",
        0x24 => "#NUM!",
        0x2A => "#N/A",
        _ => null,
    };

    private WorksheetCell Cell(int row, int column)
    {
        NumberMeaning Meaning() => NumberFormats.Of(_reader.GetNumberFormatString(column));
        return _reader.GetValue(column) switch
        {
            null => new(column, _errors.GetValueOrDefault((row, column), "")),
            string text => new(column, text),
            bool truth => new(column, truth ? "TRUE" : "FALSE"),
            TimeSpan time => new(column, NumberFormats.Clock(time.TotalDays)),
            DateTime { Year: <= 1904 } date when Meaning() == NumberMeaning.Time =>
                new(column, NumberFormats.Clock(date.TimeOfDay.TotalDays)),
            DateTime date => new(column, DateText.Exact(date)),
            var number => NumberFormats.Cell(column, Convert.ToDouble(number, null), Meaning(), NumberFormats.Epoch1900),
        };
    }

    // The library reports a damaged file with many kinds of exception.
    private T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            const string Remedy = "Save it as .xlsx or CSV, with no password.";
            throw new InputException($"{_path} is damaged, has a password, or is not a workbook. {Remedy}", e);
        }
    }
}
