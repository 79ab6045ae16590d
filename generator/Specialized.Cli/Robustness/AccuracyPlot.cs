namespace Specialized.Cli;

/// <summary>Certified and attacked accuracy against the radius. Both start from clean accuracy, at radius 0.</summary>
internal static class AccuracyPlot
{
    private const int Width = 720;
    private const int Height = 360;

    private static readonly string[] Names = ["certified", "attacked", "clean"];

    public static string Of(Accuracy accuracy) =>
        Plots.InlineSvg(Draw(accuracy, hasLegend: false), "Clean, certified and attacked accuracy at each radius")
        + Plots.HtmlLegend(Names);

    public static Figure Draw(Accuracy accuracy, bool hasLegend)
    {
        RadiusTally[] tallies = [.. accuracy.Radii.Where(tally => tally.Radius > 0)];
        double[] radii = [0, .. tallies.Select(tally => tally.Radius)];
        Func<RadiusTally, int>[] lines = [tally => tally.Certified, tally => tally.Unbroken, _ => accuracy.Correct];

        // Certified is drawn last, and attacked is wider, so that both show where they coincide.
        var plot = Plots.Create($"radius (norm {accuracy.Study.NormName})", "accuracy (%)");
        foreach (var (index, line) in lines.Index().Reverse())
        {
            var counts = tallies.Select(line).Prepend(accuracy.Correct);
            var drawn = Plots.AddLine(plot, index, radii, [.. counts.Select(count => 100 * accuracy.ShareOf(count))]);
            drawn.LineWidth *= Names[index] == "attacked" ? 2.5f : 1;
            drawn.LegendText = hasLegend ? Names[index] : "";
        }

        var widest = radii[^1] > 0 ? radii[^1] : 1;
        plot.Axes.SetLimits(-0.02 * widest, 1.02 * widest, -3, 103);
        plot.Legend.Alignment = ScottPlot.Alignment.LowerLeft;
        return new Figure(plot, Width, Height);
    }
}
