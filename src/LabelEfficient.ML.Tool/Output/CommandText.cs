namespace LabelEfficient.ML.Tool.Output;

/// <summary>A labeleff command that the user can paste into a shell.</summary>
internal static class CommandText
{
    public static string Of(IEnumerable<string> words) => string.Join(' ', words.Select(Quoted).Prepend("labeleff"));

    private static string Quoted(string word) =>
        word.Length > 0 && word.All(IsPlain) ? word
        : OperatingSystem.IsWindows() ? $"\"{word.Replace("\"", "\"\"")}\""
        : $"'{word.Replace("'", @"'\''")}'";

    private static bool IsPlain(char c) =>
        char.IsLetterOrDigit(c) || "-_.:/".Contains(c) || c == (OperatingSystem.IsWindows() ? '\\' : ',');
}
