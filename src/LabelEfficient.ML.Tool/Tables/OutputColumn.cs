using LabelEfficient.ML.Tool.Cells;

namespace LabelEfficient.ML.Tool.Tables;

/// <summary>A column of a table that is being written.</summary>
/// <param name="Spelling">How its cells are spelled if they are plain numbers or dates; null for text.</param>
internal sealed record OutputColumn(string Name, Spelling? Spelling = null)
{
    /// <summary>Whether the column is of no known kind, so that a cell counts as a number if it is exactly one.</summary>
    public bool MayHoldNumbers { get; init; }

    /// <summary>Whether it is the column that people fill in.</summary>
    public bool IsLabel { get; init; }

    /// <summary>Whether they are expected to write yes and no, or the like.</summary>
    public bool MayHoldWords { get; init; }
}
