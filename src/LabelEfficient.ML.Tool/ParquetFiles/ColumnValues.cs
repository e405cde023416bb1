namespace LabelEfficient.ML.Tool.ParquetFiles;

/// <summary>One column of a row group as Parquet has it: the values that are not null, and the levels that place them.</summary>
/// <param name="Definitions">Empty if the column has no nulls by its type.</param>
/// <param name="Repetitions">Empty unless it holds lists.</param>
internal sealed record ColumnValues<T>(ReadOnlyMemory<T> Values, ReadOnlyMemory<int> Definitions, ReadOnlyMemory<int> Repetitions)
    where T : struct;
