using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Tables;

namespace LabelEfficient.ML.Tool.Tests;

/// <summary>Durations, units in any script, scale words, and blanks that are written with a unit.</summary>
public sealed class WordedNumberTests : ToolTest
{
    private const string Plan = "plan ~pool.csv --label price --json";
    private const string Scales = "--scale Juta=1e6,Miliar=1e9";

    private readonly Table _pool = Houses.Make(count: 200).Only("area", "rooms", "price");

    [Theory]
    [InlineData("8h 45m", 8.75)]
    [InlineData("8H45M", 8.75)]
    [InlineData("45m", 0.75)]
    [InlineData("1h30", 1.5)]
    [InlineData("1,5 Std.", 1.5)]
    [InlineData("2 hours and 15 minutes", 2.25)]
    [InlineData("1 hr. 30 mins", 1.5)]
    [InlineData("1d 2h", 26)]
    [InlineData("7m 30s", 0.125)]
    [InlineData("2 days 08:30:00", 56.5)]
    [InlineData("1 day, 2:15:00", 26.25)]
    [InlineData("2.08:30:00", 56.5)]
    [InlineData("08:30:00", 8.5)]
    [InlineData("PT8H45M", 8.75)]
    [InlineData("P1DT30M", 24.5)]
    [InlineData("8小时45分钟", 8.75)]
    [InlineData("P1M", double.NaN)]
    [InlineData("30m 2h", double.NaN)]
    [InlineData("1,200 min", double.NaN)]
    [InlineData("8:50", double.NaN)]
    [InlineData("5 ft 11", double.NaN)]
    [InlineData("2 months 3 days", double.NaN)]
    [InlineData("12.", double.NaN)]
    [InlineData("45", double.NaN)]
    public void A_duration_is_read_in_hours(string cell, double hours) => DurationText.ParseHours(cell).Should().Be(hours);

    [Theory]
    [InlineData("Rp 976 Juta", 976e6, "Rp")]
    [InlineData("Rp2.01juta", 2_010_000, "Rp")]
    [InlineData("-3 Juta Rupiah", -3e6, "Rupiah")]
    [InlineData("390万", 3_900_000, "")]
    [InlineData("1億2000万円", 120_000_000, "円")]
    [InlineData("3万5000", 35_000, "")]
    [InlineData("5 Jutaan", 5, "Jutaan")]
    public void A_scale_word_is_multiplied_out(string cell, double value, string unit)
    {
        var options = new ReadingOptions { Scales = new Dictionary<string, double> { ["Juta"] = 1e6, ["万"] = 1e4, ["億"] = 1e8 } };

        Quantity number = options.ToCellRules().Number(cell);

        (number.WithPoint, number.Unit).Should().Be((value, unit));
    }

    [Theory]
    [InlineData("平米")]
    [InlineData("㎡")]
    [InlineData("坪")]
    [InlineData("м²")]
    [InlineData("ตร.ม.")]
    [InlineData(" वर्ग फुट")]
    [InlineData("qm")]
    public void A_suffix_that_the_cells_share_is_a_unit(string suffix) =>
        ShouldFitAsPlain(_pool, _pool.Respelled(cell => cell + suffix, "area").Respelled(cell => $"{cell}万", "price"));

    [Theory]
    [InlineData("1st|2nd|3rd|4th")]
    [InlineData("2wd|4wd")]
    [InlineData("3室|2厅|1卫")]
    [InlineData("3室2厅|2室1厅|1室1厅")]
    [InlineData("kg|lb|g")]
    [InlineData("1h 30m|all day|2h 15m")]
    public void Other_suffixes_stay_categories(string values)
    {
        string[] cells = values.Split('|');
        Save("pool.csv", _pool.With("new", (_, i) => cells[i % cells.Length]));

        ((int)Run(Plan).Json["columns"][2]["features"]).Should().Be(cells.Length - 1);
        ((string)Run(Plan).Json["columns"][2]["kind"]).Should().Be("text");
    }

    [Fact]
    public void A_code_among_plain_numbers_still_stops_the_command()
    {
        Save("pool.csv", _pool.WithCell(4, "area", "12ab"));

        Run(Plan).ShouldFailSaying("line 6: '12ab' in column 'area' is not a number");
    }

    [Theory]
    [InlineData("csv")]
    [InlineData("xlsx")]
    public void Durations_give_the_fit_of_their_hours_and_the_model_reads_any_of_their_forms(string format)
    {
        Table plain = _pool.With("trip", (_, i) => Table.Text((1 + (i % 37)) / 4.0));
        Save("pool.csv", plain);
        Run(Select).Succeeded();
        Dictionary<string, double> expected = Run(Fit).Coefficients;
        File.Delete(PathOf("sheet.csv"));
        Save("pool.csv", plain.With("trip", (_, i) => Spelled(15 * (1 + (i % 37)))));

        Run(Select.Replace("sheet.csv", $"sheet.{format}")).Succeeded();

        Run($"{Fit.Replace("sheet.csv", $"sheet.{format}")} --output ~model.zip").Coefficients.Should().Equal(expected);
        File.WriteAllText(PathOf("new.csv"), "area,rooms,trip\n0,0,90 min\n");
        Run(Predict).Succeeded();
        Load("scored.csv").Number(0, "Score").Should().BeApproximately(expected["(intercept)"] + (1.5 * expected["trip"]), 0.01);
        File.WriteAllText(PathOf("new.csv"), "area,rooms,trip\n0,0,90\n");
        Run(Predict).ShouldFailSaying("'90' in column 'trip' is not a duration");
    }

    [Fact]
    public void Labels_may_be_durations() => ShouldFitAsPlain(
        _pool.With("price", (_, i) => Table.Text((1 + (i % 37)) / 4.0)), _pool.With("price", (_, i) => Spelled(15 * (1 + (i % 37)))));

    [Theory]
    [InlineData("{0} bhp", "null bhp", "bhp")]
    [InlineData("{0} m2", "N/A m2", "- m2")]
    [InlineData("{0}平米", "--平米", "平米")]
    [InlineData("${0}", "$NaN", "$")]
    public void A_unit_without_a_number_is_a_blank(string form, string first, string second)
    {
        Table plain = _pool.WithCell(3, "area", "").WithCell(9, "area", "");
        Table worded = plain.Respelled(cell => form.Replace("{0}", cell), "area").WithCell(3, "area", first).WithCell(9, "area", second);

        ShouldFitAsPlain(plain, worded).ShouldNote($"'{first}' in 1 cell of 'area'");

        Save("new.csv", worded with { Rows = [worded.Rows[3]] });
        Run(Predict).Succeeded();
    }

    [Fact]
    public void Another_unit_or_word_is_no_blank()
    {
        Save("pool.csv", _pool.Respelled(cell => $"{cell} bhp", "area").WithCell(3, "area", "null bhp").WithCell(9, "area", "kW"));

        Run(Plan).ShouldFailSaying("line 11: 'kW' in column 'area' is not a number");
    }

    [Theory]
    [InlineData(" baths", "Shared half-bath")]
    [InlineData(" baths", "1 shared bath")]
    [InlineData(" years", "< 1 year")]
    [InlineData("", "20+")]
    public void Words_among_counts_make_categories(string unit, string odd)
    {
        Save("pool.csv", _pool.With("new", (_, i) => i == 50 ? odd : $"{Table.Text(i % 14 / 2.0)}{unit}"));

        Outcome outcome = Run(Plan);

        ((int)outcome.Json["columns"][2]["features"]).Should().Be(14);
        outcome.ShouldNote($"is read as text because of cells such as '{odd}'");
    }

    [Fact]
    public void Scale_words_are_asked_for_and_then_remembered()
    {
        Table plain = _pool.With("area", (_, i) => $"{(1 + (i * 37 % 200)) * 10_000_000}").With("price", (_, i) => $"{(i + 1) * 10_000_000}");
        Table worded = plain.Respelled(InWords, "area", "price");
        Save("pool.csv", worded);
        Run(Plan).ShouldFailSaying("--scale", "Juta=N", "Miliar=N");

        ShouldFitAsPlain(plain, worded, Scales);

        Run("predict ~model.zip ~pool.csv --output ~scored.csv").Succeeded();

        // Scores follow the file's decimal mark.
        double[] scores = Load("scored.csv").Respelled(cell => cell.Replace(',', '.'), "Score").Numbers("Score");
        Save("new.csv", plain);
        Run(Predict).Succeeded();
        Load("scored.csv").Numbers("Score").Should().Equal(scores);
    }

    [Fact]
    public void A_scale_word_is_never_applied_to_one_side_alone()
    {
        Table sheet = SelectAndFill(_pool.Respelled(cell => $"{cell}千", "area").Respelled(cell => $"{cell}万", "price"), "--scale 万=1e4");
        Save("part.csv", sheet);

        Run($"{Fit} --sheet ~part.csv").ShouldFailSaying("part.csv", "Give it again: --scale", "万=10000");
        Run($"{Fit} --sheet ~part.csv --scale 万=10000 --output ~model.zip").Succeeded();

        Save("new.csv", Load("pool.csv"));
        Run($"{Predict} --scale 千=1000").ShouldFailSaying("The model takes 'area' in '千'");
        Save("new.csv", Load("pool.csv").Respelled(cell => $"{cell}亿", "rooms"));
        Run(Predict).ShouldFailSaying("column 'rooms' is in another unit");
    }

    [Theory]
    [InlineData("Juta")]
    [InlineData("Juta=0")]
    [InlineData("Juta=1,000,000")]
    [InlineData("5=10")]
    [InlineData("M=1e6,m=1e3")]
    public void A_bad_scale_is_bad_usage(string scale) => Run($"{Plan} --scale {scale}").ExitCode.Should().Be(Cli.BadUsage);

    private static string Spelled(int minutes) => $"{(minutes < 60 ? "" : $"{minutes / 60}h")} {(minutes % 60 == 0 ? "" : $"{minutes % 60}m")}".Trim();

    private static string InWords(string cell) => long.Parse(cell, null) is var value && value < 1_000_000_000
        ? $"Rp {value / 1_000_000} Juta"
        : $"Rp {Table.Text(value / 1e9).Replace('.', ',')} Miliar";

    private Outcome ShouldFitAsPlain(Table plain, Table worded, string options = "")
    {
        SelectAndFill(plain);
        Dictionary<string, double> expected = Run(Fit).Coefficients;
        File.Delete(PathOf("sheet.csv"));

        SelectAndFill(worded, options);

        Run($"{Fit} --output ~model.zip").Coefficients.Should().Equal(expected);
        return Run($"{Plan} {options}".Trim());
    }
}
