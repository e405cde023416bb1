using System.Drawing;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Tables;
using SpreadCheetah;
using SpreadCheetah.Styling;
using SpreadCheetah.Validations;
using SpreadCheetah.Worksheets;

namespace LabelEfficient.ML.Tool.Workbooks;

/// <summary>Writes a table as a workbook to work in: a frozen header, columns wide enough to read, and the label column marked.</summary>
internal static class WorkbookOutput
{
    private const int RowsMeasured = 200;
    private const int NarrowestColumn = 9;
    private const int NarrowestLabelColumn = 14;
    private const int WidestColumn = 50;

    private static readonly Color LabelFill = Color.FromArgb(0xFF, 0xF2, 0xCC);
    private static readonly Color LabelHeadingFill = Color.FromArgb(0xFF, 0xD9, 0x66);

    /// <param name="attachment">What to keep in a hidden worksheet, if anything.</param>
    public static void Write(
        Stream stream, string worksheet, IReadOnlyList<OutputColumn> columns, IEnumerable<string[]> rows, byte[]? attachment)
    {
        WriteAsync().GetAwaiter().GetResult();

        async Task WriteAsync()
        {
            var options = new SpreadCheetahOptions { PreserveStringWhitespace = true, WriteCellReferenceAttributes = true };
            await using Spreadsheet book = await Spreadsheet.CreateNewAsync(stream, options);
            await WriteTable(book, worksheet, columns, rows);
            if (attachment is not null)
            {
                await book.StartWorksheetAsync(Attachment.WorksheetName, new WorksheetOptions { Visibility = WorksheetVisibility.Hidden });
                foreach (string text in Attachment.ToCells(attachment))
                {
                    await book.AddRowAsync(new[] { new Cell(text) });
                }
            }

            await book.FinishAsync();
        }
    }

    public static InputException TooLarge() =>
        new($"A worksheet holds at most {Workbook.MostRows:N0} rows and {Workbook.MostColumns:N0} columns. Write a .csv file instead.");

    private static async Task WriteTable(Spreadsheet book, string name, IReadOnlyList<OutputColumn> columns, IEnumerable<string[]> rows)
    {
        using IEnumerator<string[]> rest = rows.GetEnumerator();
        List<string[]> first = [];
        while (first.Count < RowsMeasured && rest.MoveNext())
        {
            first.Add(rest.Current);
        }

        await book.StartWorksheetAsync(name, columns.Count <= Workbook.MostColumns ? Layout(columns, first) : throw TooLarge());
        var styles = new Styles(book);
        await book.AddRowAsync(columns.Select(styles.Heading).ToArray());
        foreach (string[] row in first)
        {
            await Add(row);
        }

        while (rest.MoveNext())
        {
            await Add(rest.Current);
        }

        foreach (int index in Enumerable.Range(0, columns.Count).Where(index => columns[index] is { IsLabel: true, MayHoldWords: false }))
        {
            string letters = XlsxText.ColumnLetters(index);
            book.AddDataValidation($"{letters}2:{letters}{Workbook.MostRows}", AnyNumber());
        }

        ValueTask Add(string[] row) =>
            book.NextRowNumber <= Workbook.MostRows ? book.AddRowAsync(columns.Zip(row, styles.Body).ToArray()) : throw TooLarge();
    }

    private static WorksheetOptions Layout(IReadOnlyList<OutputColumn> columns, List<string[]> rows)
    {
        var options = new WorksheetOptions { FrozenRows = 1 };
        for (int i = 0; i < columns.Count; i++)
        {
            int longest = rows.Select(row => row[i].Length).Append(columns[i].Name.Length).Max();
            int narrowest = columns[i].IsLabel ? NarrowestLabelColumn : NarrowestColumn;
            options.Column(i + 1).Width = Math.Clamp(longest + 3, narrowest, WidestColumn);
        }

        return options;
    }

    private static DataValidation AnyNumber()
    {
        DataValidation validation = DataValidation.DecimalBetween(-1e300, 1e300);
        validation.ErrorTitle = "Not a number";
        validation.ErrorMessage = "Write a number, or leave the cell empty if it cannot be had. If the labels are yes and no, go on.";
        validation.ErrorType = ValidationErrorType.Warning;
        return validation;
    }

    private sealed class Styles(Spreadsheet book)
    {
        private readonly StyleId _heading = book.AddStyle(new Style { Font = { Bold = true } });
        private readonly StyleId _labelHeading = book.AddStyle(new Style { Font = { Bold = true }, Fill = { Color = LabelHeadingFill } });
        private readonly StyleId _label = book.AddStyle(new Style { Fill = { Color = LabelFill } });
        private readonly StyleId _text = book.AddStyle(new Style { Format = NumberFormat.Standard(StandardNumberFormat.Text) });
        private readonly StyleId _day = book.AddStyle(new Style { Format = NumberFormat.Custom("yyyy-mm-dd") });
        private readonly StyleId _moment = book.AddStyle(new Style { Format = NumberFormat.Custom("yyyy-mm-dd hh:mm:ss") });

        public Cell Heading(OutputColumn column) => new(XlsxText.Escape(column.Name), column.IsLabel ? _labelHeading : _heading);

        public Cell Body(OutputColumn column, string text) => TypedCell.Of(column, text) switch
        {
            { Number: double number } => new Cell(number, column.IsLabel ? _label : null),
            { Date: DateTime date } => new Cell(date, date == date.Date ? _day : _moment),
            { Text: "" } => new Cell((double?)null, column.IsLabel ? _label : null),
            _ => new Cell(XlsxText.Escape(text), column.IsLabel ? _label : _text),
        };
    }
}
