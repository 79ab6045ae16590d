using ScottPlot.TickGenerators;
using static System.FormattableString;

namespace Specialized.Cli;

/// <summary>For each algorithm, the time that its n quickest instances need each: inline SVG, and a legend below it.</summary>
internal static class CactusPlot
{
    private const int Width = 900;
    private const int Height = 400;
    private const int MostMarkers = 60;
    private const double ShortestSeconds = 1e-6;

    // The share of each axis that is added at its ends, so that the frame cuts no marker.
    private const double Margin = 0.015;

    public static string Of(Tally[] tallies, int instances)
    {
        var curves = Array.ConvertAll(tallies, tally =>
            Array.ConvertAll(tally.SolvedSeconds, seconds => Math.Log10(Math.Max(seconds, ShortestSeconds))));
        if (curves.All(curve => curve.Length == 0))
        {
            return "<p>No instance is solved.</p>";
        }

        using var plot = Plots.Create($"instances solved, of {instances}", "time for one instance");
        foreach (var (index, curve) in curves.Index().Where(each => each.Item.Length > 0))
        {
            var line = Plots.AddLine(plot, index, [.. Enumerable.Range(1, curve.Length)], curve);
            if (instances > MostMarkers)
            {
                line.MarkerStyle.IsVisible = false;
                Plots.AddLine(plot, index, [curve.Length], [curve[^1]]);
            }
        }

        var least = (int)Math.Floor(curves.SelectMany(curve => curve).Min());
        var most = Math.Max(least + 1, (int)Math.Ceiling(curves.SelectMany(curve => curve).Max()));
        double[] exponents = [.. Enumerable.Range(least, most - least + 1)];
        plot.Axes.Left.SetTicks(exponents, Array.ConvertAll(exponents, PowerOfTen));
        plot.Axes.Bottom.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true, MinimumTickSpacing = 50 };
        plot.Axes.SetLimits(0, instances * (1 + Margin), least - Margin * (most - least), most + Margin * (most - least));
        return Plots.InlineSvg(new Figure(plot, Width, Height), "Cactus plot")
            + Plots.HtmlLegend(tallies.Select((tally, index) => $"{tally.Algorithm.Spelling} ({curves[index].Length})"));
    }

    private static string PowerOfTen(double exponent) => exponent switch
    {
        < -3 => Invariant($"{Math.Pow(10, exponent + 6)} µs"),
        < 0 => Invariant($"{Math.Pow(10, exponent + 3)} ms"),
        _ => Invariant($"{Math.Pow(10, exponent)} s"),
    };
}
