using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Output;
using Microsoft.ML;

namespace LabelEfficient.ML.Tool.Sheets;

/// <summary>What select was asked for, and the choosing of those rows. Exactly one of the labels and the excess is set.</summary>
internal sealed record RoundRequest(int? Labels, double? Excess, SelectionMethod? Method, int Seed)
{
    private const int FewestForRidge = 3;

    private LabelBudget Budget => Labels is int labels ? LabelBudget.Rows(labels) : LabelBudget.ExcessLoss(Excess!.Value);

    /// <param name="carried">Labels from earlier sheets, by position in the pool.</param>
    public Round First(Pool pool, Dictionary<long, double> carried, Work work)
    {
        if (Labels <= carried.Count && carried.Count < pool.RowCount)
        {
            throw new InputException($"{Printable.Count(carried.Count, "label")} can be carried over, and --labels counts them too. "
                + $"To add {Labels:N0}, give --labels {Labels + carried.Count}.");
        }

        SelectionOptions options = work.Options with { Budget = Budget, Seed = Seed };
        bool isBySize = pool.Choices.Size is not null;
        SelectionMethod method = isBySize ? SelectionMethod.Pivotal : MethodFor(pool, options, work);
        pool = method == SelectionMethod.Ridge ? CommonScale.Apply(pool, work) : pool;
        options = options with { Method = method, LabelledRows = [.. carried.Keys] };
        options = isBySize ? options with { SizeColumnName = Pool.SizeColumnName } : options;
        RowSelection selection = new MLContext().Data.SelectRowsToLabel(pool.Features(), options);
        bool weightsFollowFromRows = method == SelectionMethod.Pivotal && carried.Count == 0 && !isBySize;
        var record = Sidecar.Of(pool, selection, method, weightsFollowFromRows);
        return new Round(pool, selection, record, [.. selection.NewRowIndices], carried, work) { CarriedInAll = carried.Count };
    }

    public Round After(ReturnedSheets earlier, Work work)
    {
        const string Carry = "Keep the labels in a new sheet: give --carry in place of --extend, and a new --output.";
        if (earlier.Method == SelectionMethod.Guaranteed || (Method is not null && Method != earlier.Method))
        {
            string cause = earlier.Method == SelectionMethod.Guaranteed ? "draws all its rows at once" : "later rounds must keep";
            string method = Printable.Name(earlier.Method);
            throw new InputException($"{earlier.Sheets.Name} was chosen by --method {method}, which {cause}. {Carry}");
        }

        if (earlier.Pool.Choices.Size is not null && (Labels is null || Method is not null))
        {
            throw new InputException($"{earlier.Sheets.Name} was chosen by --size, so its later rounds take --labels, and no --method.");
        }

        CheckForRidge(earlier.Method);
        var source = new SheetSelection(earlier, work);
        RowSelection? before = earlier.RowsAppended > 0 ? null : source.Load(Seed);
        int held = before?.RowIndices.Count ?? earlier.Sheets.Rows.Count;
        if (Labels <= held)
        {
            throw new InputException($"{earlier.Sheets.Name} already has {held:N0} rows, and --labels counts them too. "
                + $"To add {Labels:N0}, give --labels {(long)held + Labels}.");
        }

        RowSelection selection;
        try
        {
            selection = before?.Extend(Budget, work.Cancellation) ?? source.ExtendOverGrownPool(Budget);
        }
        catch (PoolChangedException e)
        {
            throw earlier.PoolChanged(e);
        }

        if (selection.RowIndices.Count == held)
        {
            work.Note($"{earlier.Sheets.Name} already has the rows that are planned for this budget. "
                + "For more, give a larger --labels or a smaller --excess.");
        }

        var record = Sidecar.Of(earlier.Pool, selection, earlier.Method, earlier.WeightsFollowFromRows);
        long[] added = [.. selection.RowIndices.Except(earlier.Sheets.Rows)];
        return new Round(earlier.Pool, selection, record, added, [], work) { CarriedInAll = earlier.Sheets.CarriedRows.Length };
    }

    private SelectionMethod MethodFor(Pool pool, SelectionOptions options, Work work)
    {
        bool couldBeTooFew = Labels <= pool.Layout.Features.Count && Method != SelectionMethod.Ridge;
        int needed = couldBeTooFew ? new MLContext().Data.PlanLabels(pool.Features(), options).Rank : 0;
        if (!(Labels < needed))
        {
            CheckForRidge(Method);
            return Method ?? SelectionMethod.Pivotal;
        }

        Column widest = pool.Layout.Columns.MaxBy(column => column.Width)!;
        string tooFew = $"An exact fit of these features takes at least {needed:N0} labels, and --labels is {Labels:N0}.";
        string narrow = widest.Width == 1 ? ""
            : $" {CellText.Quote(widest.Name)} makes {widest.Width:N0} features; if it is not needed, name it in --ignore.";
        if (Method is not null || Labels < FewestForRidge)
        {
            throw new InputException($"{tooFew} Raise it, or give --method ridge, which takes as few as {FewestForRidge}.{narrow}");
        }

        work.Note($"{tooFew} So the rows are chosen for ridge regression, which shrinks the coefficients and has no bound.{narrow}");
        return SelectionMethod.Ridge;
    }

    private void CheckForRidge(SelectionMethod? method)
    {
        if (method == SelectionMethod.Ridge && !(Labels >= FewestForRidge))
        {
            throw new InputException($"Ridge regression can promise no excess, and takes --labels of {FewestForRidge} or more.");
        }
    }
}
