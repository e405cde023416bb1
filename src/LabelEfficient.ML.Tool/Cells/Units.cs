using System.Globalization;

namespace LabelEfficient.ML.Tool.Cells;

/// <summary>The currencies and units that are recognized even when they touch a number, as in 12kg.</summary>
internal static class Units
{
    public const string None = "";
    public const string Percent = "%";

    /// <summary>The unit of a time of day or a duration, such as 8:25, whose value is in hours.</summary>
    public const string Clock = "h:mm";

    /// <summary>The unit of a duration in words, such as 8h 50m, whose value is in hours.</summary>
    public const string Duration = "h+min";

    private static readonly HashSet<string> Currencies = Words(
        StringComparer.OrdinalIgnoreCase,
        "USD EUR GBP JPY CNY RMB CHF CAD AUD NZD INR SEK NOK DKK ISK PLN CZK HUF RON BGN RUB UAH TRY BRL MXN ARS CLP COP ZAR NGN KES",
        "EGP AED SAR QAR ILS SGD HKD TWD KRW THB MYR IDR PHP VND PKR BDT LKR Rs Rp RM kr zł Kč руб TL Fr lei euro euros dollars");

    // A single letter counts only in its own case, and A, C and F not at all: 12A is more often a seat than a current.
    private static readonly HashSet<string> Letters = Words(StringComparer.Ordinal, "m g s h l L V W x \" ° ‰");

    private static readonly HashSet<string> Measures = Words(
        StringComparer.OrdinalIgnoreCase,
        "mm cm km nm µm μm um in inch inches ft feet yd mi mile m2 m² m3 m³ cm2 cm² cm3 cm³ km2 km² ft2 ft² sqft sqm sqyd ha acre",
        "mg kg µg μg mcg gm gram lb oz ton tonne ct carat ml cl dl cc gal litre liter ms ns sec second min minute hr hour day week",
        "mo month yr year kb mb gb tb kib mib gib kbps mbps gbps hz khz mhz ghz kw mw wh kwh mwh mah kv mv hp bhp ps rpm kpa hpa mpa",
        "pa bar psi mmhg °c °f ºc ºf ℃ ℉ deg mph kph kmh km/h m/s mpg kmpl km/l km/kg kms kcal cal kj db dbm ppm ppb px mp bpm pct",
        "mg/l mg/dl g/l g/km mmol/l pcs");

    public static bool IsCurrency(string unit) =>
        Currencies.Contains(unit.TrimEnd('.')) || unit.Any(c => char.GetUnicodeCategory(c) == UnicodeCategory.CurrencySymbol);

    public static bool IsKnown(string unit) =>
        unit is Percent or Clock || Letters.Contains(unit) || Measures.Contains(Key(unit)) || IsCurrency(unit);

    /// <summary>What two spellings of one unit share, such as "Sq. Ft." and "sqft", or "year" and "years".</summary>
    public static string Key(string unit)
    {
        if (unit.Length <= 1)
        {
            return unit;
        }

        string key = unit.Replace(" ", "", StringComparison.Ordinal).Replace(".", "", StringComparison.Ordinal).ToLowerInvariant();
        bool isPlural = key.EndsWith('s') && key.Length > 2 && !key.Contains('/') && !key.EndsWith("bps", StringComparison.Ordinal);
        return isPlural && key is not ("inches" or "pcs") ? key[..^1] : key;
    }

    private static HashSet<string> Words(StringComparer comparer, params string[] lines) =>
        new(lines.SelectMany(line => line.Split(' ')), comparer);
}
