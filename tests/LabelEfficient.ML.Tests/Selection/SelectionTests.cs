using LabelEfficient.ML.Common;

namespace LabelEfficient.ML.Tests.Selection;

public class SelectionTests
{
    private static readonly double[][] Rows = Synthetic.HeavyTailed(2000, 4);
    private static readonly double[] Labels = Synthetic.Labels(Rows);

    [Fact]
    public void Rows_holds_the_chosen_rows_and_their_weights_and_the_fit_is_weighted_least_squares_on_them()
    {
        RowSelection selection = Choose(new TestView(Rows, Labels), new() { Budget = LabelBudget.Fraction(0.1), WeightColumnName = "W", Seed = 1 });
        (selection.PoolSize, selection.Rank, selection.RowIndices.Count).Should().Be((2000, 5, 200));
        EstimatorChecks.ReadEveryWay(selection.Rows).Select(row => row[2]).Should().Equal(selection.RowIndices.Select(row => $"{row}"));
        selection.Rows.Singles("W").Select(weight => weight * 16.0).ShouldBeNear(selection.Weights, 1e-5);
        foreach (double ridge in new[] { 0, 300 })
        {
            var (bias, weights) = Oracle.Fit(Rows.At(selection.RowIndices), Labels.At(selection.RowIndices), [.. selection.Weights], ridge);
            LeastSquaresSolution solution = selection.Solve("Label", ridge);
            solution.Weights.Append(solution.Bias).ShouldBeNear(weights.Append(bias), 1e-11);
        }
    }

    [Fact]
    public void One_selection_serves_several_label_columns()
    {
        double[] second = Synthetic.Labels(Rows, seed: 8);
        RowSelection selection = Choose(new TestView(Rows, Labels) { Weights = second }, Budget(100));
        selection.Solve("Weight").Weights.Should().Equal(selection.Solve(selection.LabelsOf(second)).Weights).And.NotEqual(selection.Solve("Label").Weights);
        selection.WithLabels(selection.LabelsOf(second), "Second").Singles("Second").Should().Equal(selection.Rows.Singles("Weight"));
    }

    [Fact]
    public void Budgets_and_options_that_make_no_sense_are_refused()
    {
        Action[] bad =
        [
            () => LabelBudget.Rows(0), () => LabelBudget.Rows(-3), () => LabelBudget.Fraction(0), () => LabelBudget.Fraction(1.5), () => LabelBudget.Fraction(double.NaN),
            () => LabelBudget.ExcessLoss(-0.1), () => LabelBudget.ExcessLoss(double.NaN), () => LabelBudget.ExcessLoss(double.PositiveInfinity),
            () => _ = new SelectionOptions { Method = (SelectionMethod)17 }, () => _ = new SelectionOptions { FeatureColumnName = " " }, () => _ = new SelectionOptions { Budget = null },
        ];
        bad.Should().AllSatisfy(action => action.Should().Throw<ArgumentException>());
        Assert.Throws<LabelBudgetException>(() => Choose(new TestView(Rows), Budget(4))).Message.Should().Match("*buys 4 labels*rank 5*at least 5*");
        Assert.Throws<ArgumentOutOfRangeException>(() => Choose(new TestView(Rows), new() { WeightColumnName = "Row" })).Message.Should().Match("*already has a column 'Row'*");
        Assert.Throws<InvalidOperationException>(() => Choose(new TestView([[0], [0]]), new() { FitIntercept = false })).Message.Should().Match("Every feature*zero*");
    }

    [Fact]
    public void A_chosen_row_without_a_label_is_reported_and_too_many_are_an_error()
    {
        RowSelection selection = Choose(new TestView(Rows), Budget(100));
        Dictionary<long, double> labels = selection.LabelsOf(Labels);
        labels.Remove(selection.RowIndices[0]);
        labels[selection.RowIndices[1]] = double.NaN;
        LeastSquaresSolution solution = selection.Solve(labels);
        (solution.LabelsUsed, solution.LabelsMissing, solution.Warnings.Count).Should().Be((98, 2, 1));
        solution.Weights.ShouldBeNear(Oracle.Fit(Rows.At(selection.RowIndices)[2..], Labels.At(selection.RowIndices)[2..], [.. selection.Weights.Skip(2)]).Weights, 1e-11);
        Assert.Throws<UndeterminedFitException>(() => selection.Solve(labels.TakeLast(3).ToDictionary())).Message.Should().Match("*97 are missing*only 3 of the features' 5*");
        labels[-1] = 0;
        Assert.Throws<ArgumentException>(() => selection.Solve(labels)).Message.Should().Match("*row -1, which was not chosen*");
    }

    [Fact]
    public void Labels_join_by_key_in_any_order()
    {
        RowSelection selection = Choose(new TestView(Rows), Budget(50));
        Answer[] answers = [.. selection.RowIndices.Reverse().Select(row => new Answer { Row = $" {row}", Label = Labels[row] })];
        IReadOnlyDictionary<long, double> Join(Answer[] table) => selection.JoinLabels(Ml.Data.LoadFromEnumerable(table), "Row");
        Join([.. answers, answers[0], new() { Row = answers[1].Row, Label = double.NaN }]).Should().Equal(selection.LabelsOf(Labels));
        Assert.Throws<InvalidOperationException>(() => Join([.. answers, new() { Row = "x7" }])).Message.Should().Match("Row 50 *key 'x7', which no chosen row has*");
        Assert.Throws<InvalidOperationException>(() => Join([.. answers, new() { Row = answers[3].Row, Label = 1e9 }])).Message.Should().Match("*has two labels*");

        var sameKey = new TestView(Rows, Labels) { Weights = new double[2000] };
        Assert.Throws<InvalidOperationException>(() => Choose(sameKey, Budget(50)).JoinLabels(sameKey, "Weight")).Message.Should().Match("*share the key '0'*");
    }

    [Fact]
    public void A_plan_agrees_with_the_selections_that_it_describes_and_reads_no_label()
    {
        var pool = new TestView(Rows, Labels);
        LabelPlan plan = Ml.Data.PlanLabels(pool);
        (pool.Passes, pool.LabelReads.Count).Should().Be((1, 0));
        foreach (double target in new[] { 0.1, 0.01, 0.001 })
        {
            RowSelection selection = Choose(pool, new() { Budget = LabelBudget.ExcessLoss(target) });
            plan.LabelsFor(target).Should().Be(selection.RowIndices.Count);
            plan.ExpectedExcessLoss(selection.RowIndices.Count).Should().BeApproximately(selection.ExpectedExcessLoss, 1e-12).And.BeInRange(0.95 * target, target);
        }

        plan.Curve.Select(point => point.ExpectedExcessLoss).Should().BeInDescendingOrder().And.HaveCount(12);
        plan.ExpectedExcessLoss(5000).Should().Be(0);
        plan.ToString().Should().Contain("Planned excess loss");
    }

    [Fact]
    public void Results_print_as_tables_in_which_users_text_stays_text()
    {
        RowSelection selection = Choose(new TestView(Rows, Labels) { SlotNames = ["<script>", "b", "", "d"] }, Budget(1200));
        selection.ToString().Should().MatchRegex("Chosen rows +1,200");
        LeastSquaresSolution solution = selection.Solve("Label");
        solution.ToString().Should().ContainAll("1,200 labels, rank 5", "95% bound", "<script>", "Features[2]", "all-labels coefficients");
        ((ITabular)solution).Table().ToHtml().Should().Contain("&lt;script&gt;").And.NotContain("<script>");
    }

    private sealed class Answer
    {
        public string Row { get; set; }

        public double Label { get; set; }
    }
}
