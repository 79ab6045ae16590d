using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Specialized.Cli.Compilation;

namespace Specialized.Cli.Benchmarking;

/// <summary>The timings of one run, and the ratios between them, as Markdown tables or as JSON.</summary>
internal sealed class Report(List<Timing> timings, bool isComplete)
{
    private readonly double _peak = timings.Where(timing => timing.Workload == Peak.Workload).Select(Rate).DefaultIfEmpty(double.NaN).Max();

    /// <summary>Every workload ran to the end.</summary>
    public bool IsComplete => isComplete;

    public List<Timing> OfKernels { get; } =
        [.. timings.Where(timing => timing.Workload.Subject is not null).GroupBy(Identity).SelectMany(same => same)];

    /// <summary>The peak is taken before and after, and the higher counts: a slow moment must not flatter the kernels.</summary>
    public static Report Measure(List<Workload> workloads, bool precise, Action<string> say)
    {
        var timings = Measurement.Run([Peak.Workload, .. workloads, Peak.Workload], precise, say);
        return new Report(timings, isComplete: timings.Count == workloads.Count + 2);
    }

    public JsonObject ToJson() => new()
    {
        ["runtime"] = RuntimeInformation.FrameworkDescription,
        ["architecture"] = RuntimeInformation.ProcessArchitecture.ToString(),
        ["vector_bits"] = NetworkCompiler.HostWidth.Bits,
        ["peak_gflops_in_double"] = Json.Number(2 * _peak),
        ["timings"] = Json.Array(OfKernels, timing => new JsonObject
        {
            ["network"] = timing.Workload.Subject!.Name,
            ["map"] = timing.Workload.Part is "" ? null : timing.Workload.Part,
            ["kernel"] = timing.Workload.Kernel,
            ["engine"] = timing.Workload.Engine,
            ["nanoseconds"] = Json.Number(timing.Nanoseconds),
            ["standard_deviation"] = Json.Number(timing.Deviation),
            ["allocated_bytes"] = timing.Bytes,
            ["share_of_peak"] = timing.Workload.Work > 0 ? Json.Number(Rate(timing) / _peak) : null,
        }),
    };

    public void Write(TextWriter output, bool withGrowth = false)
    {
        output.Write($"{RuntimeInformation.FrameworkDescription}, {RuntimeInformation.ProcessArchitecture}, ");
        output.WriteLine($"{NetworkCompiler.HostWidth.Bits}-bit vectors, one thread.");
        output.WriteLine($"Multiply-add peak: {2 * _peak:F1} GFLOP/s in double, and so {4 * _peak:F1} in float32.");
        var subjects = timings.Select(timing => timing.Workload.Subject).OfType<Subject>().Distinct().ToList();
        subjects.ForEach(subject => WriteSubject(output, subject));
        if (withGrowth && subjects.Count > 0)
        {
            WriteGrowth(output, subjects);
        }
    }

    private static (Subject?, string, string) Identity(Timing timing) =>
        (timing.Workload.Subject, timing.Workload.Part, timing.Workload.Kernel);

    private static double Rate(Timing timing) => timing.Workload.Work / timing.Nanoseconds;

    private static string Ratio(Timing? numerator, Timing? denominator) =>
        numerator is null || denominator is null || numerator == denominator ? "" : $"{numerator.Nanoseconds / denominator.Nanoseconds:F2}";

    private static int[] SourceSizes(Subject subject) =>
        [.. NetworkCompiler.EmitSource(subject.Name, subject.Graph, "Measured", null).Select(file => file.Text.Length)];

    private void WriteSubject(TextWriter output, Subject subject)
    {
        var sizes = SourceSizes(subject);
        output.WriteLine();
        output.WriteLine(
            $"{Words.Printable(subject.Name)}: {subject.MultiplyAdds:N0} multiply-adds; "
            + $"first compiled in {subject.FirstCompile.TotalSeconds:F2} s, JIT included.");
        output.WriteLine(
            $"Emitted source: {sizes[0] / 1000:N0} KB of code for three vector widths, "
            + $"and {sizes[1] / 1000:N0} KB of weights.");
        var onnxRuntime = Find(subject, "", Workloads.Forward, Workload.OnnxRuntime);
        string[] header = ["Kernel", "Engine", "Time", "Spread", "Bytes", "Of peak", "Speed / loaded", "Speed / ORT", "Cost in ORT calls"];
        var columns = onnxRuntime is null ? ..^2 : ..;
        var rows = OfKernels.Where(timing => timing.Workload.Subject == subject).Select(timing => Row(timing)[columns]);
        Markdown.WriteTable(output, header[columns], rows);

        string[] Row(Timing timing)
        {
            var workload = timing.Workload;
            return
            [
                $"{workload.Part} {workload.Kernel}".Trim(),
                workload.Engine,
                Markdown.Time(timing.Nanoseconds),
                $"{100 * timing.Deviation / timing.Nanoseconds:F0}%",
                $"{timing.Bytes}",
                workload.Work > 0 ? $"{100 * Rate(timing) / _peak:F0}%" : "",
                Ratio(Find(subject, workload.Part, workload.Kernel, Workload.Loaded), timing),
                workload.Kernel == Workloads.Forward ? Ratio(onnxRuntime, timing) : "",
                workload.Kernel.EndsWith("-pass", StringComparison.Ordinal) ? Ratio(timing, onnxRuntime) : "",
            ];
        }
    }

    private void WriteGrowth(TextWriter output, List<Subject> subjects)
    {
        var (first, others) = (subjects[0], subjects[1..]);
        string[] Fact(string name, Func<Subject, double> size) => [name, "", .. others.Select(other => $"{size(other) / size(first):F2}")];
        Markdown.WriteTable(
            output,
            [$"Growth over {first.Name}", "Engine", .. others.Select(other => other.Name)],
            [
                Fact("multiply-adds", subject => subject.MultiplyAdds),
                Fact("emitted code", subject => SourceSizes(subject)[0]),
                .. timings.Where(timing => timing.Workload.Subject == first).Select(timing => (string[])
                [
                    timing.Workload.Kernel,
                    timing.Workload.Engine,
                    .. others.Select(other =>
                        Ratio(Find(other, timing.Workload.Part, timing.Workload.Kernel, timing.Workload.Engine), timing)),
                ]),
            ]);
    }

    private Timing? Find(Subject subject, string part, string kernel, string engine) =>
        timings.Find(timing => timing.Workload is var it && (it.Subject, it.Part, it.Kernel, it.Engine) == (subject, part, kernel, engine));
}
