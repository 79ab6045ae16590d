using ScottPlot;
using Specialized.Cli.Benchmarking;

namespace Specialized.Cli;

/// <summary>A bar for each timing, on a logarithmic axis.</summary>
internal static class TimingPlot
{
    private const int Width = 900;
    private const int RowHeight = 20;
    private const int Margins = 80;

    // The share of the axis that is added after the longest bar, for its time.
    private const double LabelRoom = 0.15;

    private static readonly Color Compiled = Color.FromHex("#0072b2");
    private static readonly Color Loaded = Color.FromHex("#e69f00");

    public static Figure Draw(List<Timing> timings)
    {
        var plot = Plots.Create("time for one call", "");
        var logarithms = timings.Select(timing => Math.Log10(Math.Max(timing.Nanoseconds, 1))).DefaultIfEmpty().ToArray();
        var least = (int)Math.Ceiling(logarithms.Min()) - 1;
        var greatest = (int)logarithms.Max() + 1;
        var bars = plot.Add.Bars(timings.Select((timing, row) => new Bar
        {
            Orientation = Orientation.Horizontal,
            Position = -row,
            ValueBase = least,
            Value = logarithms[row],
            FillColor = timing.Workload.Engine == Workload.Compiled ? Compiled : Loaded,
            LineWidth = 0,
            Label = Markdown.Time(timing.Nanoseconds),
        }).ToList());
        bars.ValueLabelStyle.FontSize = plot.Axes.Left.TickLabelStyle.FontSize;

        double[] powers = [.. Enumerable.Range(least, greatest - least + 1)];
        plot.Axes.Bottom.SetTicks(powers, Array.ConvertAll(powers, power => Markdown.Time(Math.Pow(10, power))));
        plot.Axes.Left.SetTicks([.. timings.Select((_, row) => -row)], [.. timings.Select(timing => Name(timing.Workload))]);
        plot.Grid.YAxisStyle.IsVisible = false;
        var right = Math.Max(greatest, logarithms.Max() + LabelRoom * (greatest - least));
        plot.Axes.SetLimits(least, right, 0.3 - timings.Count, 0.7);
        return new Figure(plot, Width, Margins + RowHeight * timings.Count);
    }

    private static string Name(Workload workload) => $"{workload.Part} {workload.Kernel}, {workload.Engine}".Trim().ToLowerInvariant();
}
