using LabelEfficient.ML.Data;
using Microsoft.ML;

namespace LabelEfficient.ML.Pipelines;

/// <summary>A DateTime or a TimeSpan. A blank date is default(DateTime), as ML.NET's loaders have it, and counts as the mean.</summary>
internal sealed class RawTime(string name, bool isDate) : RawColumn(name)
{
    private readonly HashSet<double> _some = [];
    private (long First, long Last, Int128 Sum, long Count) _seen = (long.MaxValue, long.MinValue, 0, 0);
    private (long Origin, long Mean, Cycle[] Cycles) _settled = (0, 0, []);

    public override IEnumerable<string> AddFeatures(StockSteps steps)
    {
        TimeUnit kind = isDate ? TimeUnit.Date : TimeUnit.TimeSpan;
        (string unit, long perUnit) = isDate ? ("days", TimeSpan.TicksPerDay) : ("hours", TimeSpan.TicksPerHour);
        string trend = Invariant($"t => float(((isna(t) ? double({_settled.Mean}) : t) - {_settled.Origin}) / {perUnit})");
        string ticks = Cycles.AddTicks(steps, Name, kind);
        return [steps.Expression($"{Name} ({unit})", trend, ticks), .. Cycles.AddTo(_settled.Cycles, steps, Name, ticks)];
    }

    protected override Action Reader(DataViewRow row)
    {
        DataViewSchema.Column column = row.Schema[Name];
        (DateTime date, TimeSpan time) = (default, default);
        ValueGetter<DateTime>? getDate = isDate ? row.GetGetter<DateTime>(column) : null;
        ValueGetter<TimeSpan>? getTime = isDate ? null : row.GetGetter<TimeSpan>(column);
        return () =>
        {
            getDate?.Invoke(ref date);
            getTime?.Invoke(ref time);
            long ticks = isDate ? date.Ticks : time.Ticks;
            if (ticks == 0 && isDate)
            {
                return;
            }

            _seen = (Math.Min(_seen.First, ticks), Math.Max(_seen.Last, ticks), _seen.Sum + ticks, _seen.Count + 1);
            if (_some.Count < TextEncoding.MostValues)
            {
                _some.Add(ticks);
            }
        };
    }

    protected override void Settle()
    {
        if (_some.Count < 2)
        {
            Objection = NeverVaries;
            return;
        }

        static double Hours(double ticks) => ticks / TimeSpan.TicksPerHour;
        _settled = isDate
            ? (_seen.First, (long)(_seen.Sum / _seen.Count), Cycles.Of(_some, _seen.Last - _seen.First))
            : (0, 0, Cycles.OfClock(_some.Select(Hours), Hours(_seen.First), Hours(_seen.Last)));
    }
}
