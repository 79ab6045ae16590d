namespace Specialized.Benchmarks;

/// <summary>The table of some workloads, each at growing numbers of inputs.</summary>
internal static class Series
{
    /// <summary>Whether every measurement ran to the end. The workloads come one series after another.</summary>
    public static bool Measure(Workload[] workloads, int sizeCount, string heading, bool precise, TextWriter output)
    {
        var timings = Measurement.Run(workloads, precise, Console.Error.WriteLine);
        if (timings.Count < workloads.Length)
        {
            return false;
        }

        Write(output, heading, timings.Chunk(sizeCount));
        return true;
    }

    private static void Write(TextWriter output, string heading, IEnumerable<Timing[]> series) => Markdown.WriteTable(
        output,
        [heading, "Inputs", "Time", "Spread", "Bytes", "Time / row above", "Bytes / row above"],
        series.SelectMany(sizes => sizes.Select((timing, size) => Row(timing, size > 0 ? sizes[size - 1] : null))));

    private static string[] Row(Timing timing, Timing? smaller) =>
    [
        timing.Workload.Kernel,
        timing.Workload.Part,
        Markdown.Time(timing.Nanoseconds),
        $"{100 * timing.Deviation / timing.Nanoseconds:F0}%",
        $"{timing.Bytes:N0}",
        $"{timing.Nanoseconds / smaller?.Nanoseconds:F1}",
        $"{(double)timing.Bytes / smaller?.Bytes:F1}",
    ];
}
