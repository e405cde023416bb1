namespace LabelEfficient.ML.TestFramework;

/// <summary>The tables of the results and performance pages.</summary>
public static class Markdown
{
    public static string Header(params string[] headings) => Row(headings) + "\n|" + string.Concat(headings.Select(_ => "---|"));

    public static string Row(params object[] cells) => $"| {string.Join(" | ", cells)} |";
}
