using System.Globalization;
using System.Net;
using System.Text;
using static System.FormattableString;

namespace Specialized.Cli;

/// <summary>
/// For each algorithm, the time that its n quickest instances need each: inline SVG that takes its fonts and ink
/// from the page.
/// </summary>
internal static class CactusPlot
{
    private const int Width = 900;
    private const int Height = 400;
    private const int Left = 76;
    private const int Right = Width - 20;
    private const int Top = 12;
    private const int Bottom = Height - 48;
    private const int MostMarkers = 60;
    private const double ShortestSeconds = 1e-6;

    private static readonly CultureInfo Neutral = CultureInfo.InvariantCulture;
    private static readonly string[] Colours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#888888"];
    private static readonly string[] Dashes = ["none", "7 4", "2 3"];

    public static string Of(Tally[] tallies, int instances)
    {
        var curves = Array.ConvertAll(tallies, tally =>
            Array.ConvertAll(tally.SolvedSeconds, seconds => Math.Log10(Math.Max(seconds, ShortestSeconds))));
        if (curves.All(curve => curve.Length == 0))
        {
            return "<p>No instance is solved.</p>";
        }

        var least = (int)Math.Floor(curves.SelectMany(curve => curve).Min());
        var most = Math.Max(least + 1, (int)Math.Ceiling(curves.SelectMany(curve => curve).Max()));
        double X(int solved) => Math.Round(Left + (double)(Right - Left) * solved / instances, 1);
        double Y(double exponent) => Math.Round(Bottom - (Bottom - Top) * (exponent - least) / (most - least), 1);

        var svg = new StringBuilder($"""<svg viewBox="0 0 {Width} {Height}" role="img" aria-label="Cactus plot">""");
        for (var exponent = least; exponent <= most; exponent++)
        {
            svg.Append(Neutral, $"""<path class="grid" d="M{Left} {Y(exponent)}H{Right}"/>""");
            svg.Append(Neutral, $"""<text x="{Left - 8}" y="{Y(exponent) + 4}" text-anchor="end">{PowerOfTen(exponent)}</text>""");
        }

        for (var solved = 0; solved <= instances; solved += Step(instances))
        {
            svg.Append(Neutral, $"""<path class="grid" d="M{X(solved)} {Top}V{Bottom}"/>""");
            svg.Append(Neutral, $"""<text x="{X(solved)}" y="{Bottom + 18}" text-anchor="middle">{solved}</text>""");
        }

        svg.Append(Neutral,
            $"""<text x="{(Left + Right) / 2}" y="{Height - 6}" text-anchor="middle">instances solved, of {instances}</text>""");
        svg.Append(Neutral,
            $"""<text transform="translate(14 {(Top + Bottom) / 2}) rotate(-90)" text-anchor="middle">time for one instance</text>""");
        var legend = new StringBuilder("""<ul class="legend">""");
        foreach (var (index, curve) in curves.Index())
        {
            var label = $"{WebUtility.HtmlEncode(tallies[index].Algorithm.Spelling)} ({curve.Length})";
            var colour = Colours[index % Colours.Length];
            var dashes = Dashes[index / Colours.Length % Dashes.Length];
            var stroke = $"""fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}" """;
            var points = curve.Select((exponent, rank) => (X: X(rank + 1), Y: Y(exponent))).ToArray();
            var path = string.Join(' ', points.Select(point => Invariant($"{point.X},{point.Y}")));
            var markers = points.TakeLast(instances > MostMarkers ? 1 : instances)
                .Select(point => Invariant($"""<circle cx="{point.X}" cy="{point.Y}" r="3" fill="{colour}"/>"""));
            svg.Append(Neutral, $"""<g><title>{label}</title><polyline {stroke}points="{path}"/>{string.Concat(markers)}</g>""");
            legend.Append(Neutral, $"""<li><svg width="28" height="10"><path {stroke}d="M0 5H28"/></svg> {label}</li>""");
        }

        return $"{svg}</svg>{legend}</ul>";
    }

    /// <summary>The least of 1, 2, 5, 10, 20, … that gives at most ten intervals.</summary>
    private static int Step(int instances) => instances switch
    {
        <= 10 => 1,
        <= 20 => 2,
        <= 50 => 5,
        _ => 10 * Step((instances + 9) / 10),
    };

    private static string PowerOfTen(int exponent) => exponent switch
    {
        < -3 => Invariant($"{Math.Pow(10, exponent + 6)} µs"),
        < 0 => Invariant($"{Math.Pow(10, exponent + 3)} ms"),
        _ => Invariant($"{Math.Pow(10, exponent)} s"),
    };
}
