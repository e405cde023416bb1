using Microsoft.ML;

namespace LabelEfficient.ML.TestFramework;

/// <summary>A way to buy labels and fit them.</summary>
public sealed record Job(int Labels)
{
    /// <summary>Each differs from the usual job in one way.</summary>
    public static Dictionary<string, Job> All { get; } = new()
    {
        ["60 labels"] = new(60),
        ["300 labels"] = new(300),
        ["15 labels"] = new(15) { Method = SelectionMethod.Uniform },
        ["random rows"] = new(120) { Method = SelectionMethod.Uniform },
        ["guaranteed"] = new(300) { Method = SelectionMethod.Guaranteed },
        ["ridge"] = new(60) { Method = SelectionMethod.Ridge },
        ["assisted"] = new(120) { Assisted = true },
        ["carried"] = new(120) { Carried = 30 },
        ["mostly carried"] = new(12) { Carried = 100 },
        ["two rounds"] = new(120) { FirstRound = 60 },
        ["blanks"] = new(150) { Blanks = 0.2 },
        ["carried and blanks"] = new(120) { Carried = 30, Blanks = 0.05 },
        ["nonlinear"] = new(60) { Nonlinear = true },
        ["60 by size"] = new(60) { BySize = true },
        ["300 by size"] = new(300) { BySize = true },
        ["by size, with all mishaps"] = new(120) { BySize = true, Carried = 10, FirstRound = 60, Blanks = 0.1 },
    };

    public SelectionMethod Method { get; init; }

    /// <summary>Labels that were had beforehand, on top of the others. They are the largest, as known findings would be.</summary>
    public int Carried { get; init; }

    public int FirstRound { get; init; }

    /// <summary>The chance that a label is left blank.</summary>
    public double Blanks { get; init; }

    public bool Assisted { get; init; }

    public bool Nonlinear { get; init; }

    /// <summary>Only for the families whose estimate is a book value.</summary>
    public bool BySize { get; init; }

    public bool Suits(string family) => !BySize || Families.All[family](new Random(0)) is { Estimates: not null, IsShare: false };

    public (RowSelection Selection, Dictionary<long, double> Labels) Buy(World world, Random random)
    {
        var options = new SelectionOptions
        {
            Budget = LabelBudget.Rows(Carried + (FirstRound > 0 ? FirstRound : Labels)),
            Method = Method,
            Seed = random.Next(),
            Spool = false,
            SizeColumnName = BySize ? "Estimate" : null,
            LabelledRows = [.. Enumerable.Range(0, world.Rows.Length).OrderByDescending(row => world.Labels[row]).Take(Carried)],
        };
        var pool = new TestView(world.Rows) { Estimates = world.Estimates, Weights = world.Groups };
        RowSelection selection;
        try
        {
            selection = new MLContext().Data.SelectRowsToLabel(pool, options);
        }
        catch (LabelBudgetException)
        {
            // As the tool does with fewer labels than features.
            selection = new MLContext().Data.SelectRowsToLabel(pool, options with { Method = SelectionMethod.Ridge });
        }

        selection = FirstRound > 0 ? selection.Extend(LabelBudget.Rows(Carried + Labels)) : selection;
        return (selection, selection.RowIndices.Where(_ => random.NextDouble() >= Blanks).ToDictionary(row => row, row => world.Labels[row]));
    }
}
