using System.Globalization;
using Microsoft.VisualBasic.FileIO;

namespace LabelEfficient.ML.Tool.Tests.Support;

/// <summary>A table of strings, read and written by other code than the tool's.</summary>
public sealed record Table(string[] Header, string[][] Rows)
{
    public string this[int row, string column] => Rows[row][Array.IndexOf(Header, column)];

    public static Table Parse(string text, char separator = ',')
    {
        using var parser = new TextFieldParser(new StringReader(text)) { Delimiters = [separator.ToString()] };
        List<string[]> lines = [];
        while (!parser.EndOfData)
        {
            lines.Add(parser.ReadFields());
        }

        return new Table(lines[0], [.. lines.Skip(1)]);
    }

    public static string Text(double value, string format = "R") => value.ToString(format, CultureInfo.InvariantCulture);

    public double Number(int row, string column) => double.Parse(this[row, column], CultureInfo.InvariantCulture);

    public string[] Column(string name) => [.. Rows.Select((_, i) => this[i, name])];

    public double[] Numbers(string name) => [.. Rows.Select((_, i) => Number(i, name))];

    /// <summary>Changes a column's cells, given each one's text and row; adds the column if it is new.</summary>
    public Table With(string column, Func<string, int, string> change)
    {
        int index = Array.IndexOf(Header, column);
        return index < 0
            ? new Table([.. Header, column], [.. Rows.Select((row, i) => (string[])[.. row, change("", i)])])
            : this with { Rows = [.. Rows.Select((row, i) => row.Select((cell, j) => j == index ? change(cell, i) : cell).ToArray())] };
    }

    public Table WithCell(int row, string column, string text) => With(column, (cell, i) => i == row ? text : cell);

    public Table Respelled(Func<string, string> respell, params string[] columns) =>
        columns.Aggregate(this, (table, column) => table.With(column, (cell, _) => cell.Length == 0 ? cell : respell(cell)));

    public Table Renamed(string from, string to) => this with { Header = [.. Header.Select(name => name == from ? to : name)] };

    public Table Only(params string[] columns) => new(columns, [.. Rows.Select((_, i) => columns.Select(column => this[i, column]).ToArray())]);

    public Table Without(string column) => Only([.. Header.Where(name => name != column)]);

    public string ToText(char separator = ',', string newLine = "\n") => string.Concat(Rows.Prepend(Header).Select(row =>
        string.Join(separator, row.Select(cell => cell.IndexOfAny([separator, '"', '\n']) < 0 ? cell : $"\"{cell.Replace("\"", "\"\"")}\"")) + newLine));
}
