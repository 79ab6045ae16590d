using Specialized.Cli.Benchmarking;

namespace Specialized.Cli;

/// <summary>A bar for each timing, on a logarithmic axis.</summary>
internal static class TimingPlot
{
    private const int Width = 900;
    private const int Left = 330;
    private const int Right = Width - 90;
    private const int Top = 44;
    private const int RowHeight = 18;

    private static readonly Ink GridLine = new("grid", null, "#dddddd", 0.6);
    private static readonly Ink Compiled = new("compiled", "#0072b2", null);
    private static readonly Ink Loaded = new("loaded", "#e69f00", null);

    public static Drawing Draw(List<Timing> timings)
    {
        var bottom = Top + RowHeight * timings.Count;
        var drawing = new Drawing(Width, bottom + 36);
        var logarithms = timings.Select(timing => Math.Log10(Math.Max(timing.Nanoseconds, 1))).DefaultIfEmpty().ToArray();
        var (least, greatest) = ((int)Math.Ceiling(logarithms.Min()) - 1, (int)logarithms.Max() + 1);
        double Across(double logarithm) => Left + (Right - Left) * (logarithm - least) / (greatest - least);
        drawing.Label("time for one call", new Pixel(Left, 24));
        for (var power = least; power <= greatest; power++)
        {
            drawing.Polygon(GridLine, new Pixel(Across(power), Top), new Pixel(Across(power), bottom));
            drawing.Label(Markdown.Time(Math.Pow(10, power)), new Pixel(Across(power), bottom + 20), anchor: 0.5);
        }

        foreach (var (row, (workload, nanoseconds, _, _)) in timings.Index())
        {
            var (above, below) = (Top + RowHeight * row + 2, Top + RowHeight * (row + 1) - 2);
            var end = Across(logarithms[row]);
            var ink = workload.Engine == Workload.Compiled ? Compiled : Loaded;
            drawing.Polygon(ink, new Pixel(Left, above), new Pixel(end, above), new Pixel(end, below), new Pixel(Left, below));
            var name = $"{workload.Part} {workload.Kernel}, {workload.Engine}".Trim().ToLowerInvariant();
            drawing.Label(name, new Pixel(Left - 8, below - 2), anchor: 1);
            drawing.Label(Markdown.Time(nanoseconds), new Pixel(end + 6, below - 2));
        }

        return drawing;
    }
}
