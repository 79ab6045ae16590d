using System.Runtime.InteropServices;
using Specialized.Cli.Compilation;

namespace Specialized.Benchmarks;

/// <summary>Markdown tables of the timings, and of the ratios between timings of the same run.</summary>
internal sealed class Report(List<Timing> timings, TextWriter output)
{
    private readonly double _peak = timings.Where(timing => timing.Workload == Peak.Workload).Select(Rate).DefaultIfEmpty(double.NaN).Max();

    public void Write(bool withGrowth)
    {
        output.Write($"{RuntimeInformation.FrameworkDescription}, {RuntimeInformation.ProcessArchitecture}, ");
        output.WriteLine($"{NetworkCompiler.HostWidth.Bits}-bit vectors, one thread.");
        output.WriteLine($"Multiply-add peak: {2 * _peak:F1} GFLOP/s in double, and so {4 * _peak:F1} in float32.");
        var subjects = timings.Select(timing => timing.Workload.Subject).OfType<Subject>().Distinct().ToList();
        subjects.ForEach(WriteSubject);
        if (withGrowth && subjects.Count > 0)
        {
            WriteGrowth(subjects);
        }
    }

    private static double Rate(Timing timing) => timing.Workload.Work / timing.Nanoseconds;

    private static string Ratio(Timing? numerator, Timing? denominator) =>
        numerator is null || denominator is null || numerator == denominator ? "" : $"{numerator.Nanoseconds / denominator.Nanoseconds:F2}";

    private static int[] SourceSizes(Subject subject) =>
        [.. NetworkCompiler.EmitSource(subject.Name, subject.Graph, "Measured", null).Select(file => file.Text.Length)];

    private void WriteSubject(Subject subject)
    {
        var sizes = SourceSizes(subject);
        output.WriteLine();
        output.WriteLine(
            $"{subject.Name}: {subject.MultiplyAdds:N0} multiply-adds; "
            + $"first compiled in {subject.FirstCompile.TotalSeconds:F2} s, JIT included.");
        output.WriteLine(
            $"Emitted source: {sizes[0] / 1000:N0} KB of code for three vector widths, "
            + $"and {sizes[1] / 1000:N0} KB of weights.");
        var onnxRuntime = Find(subject, "", Workloads.Forward, Workload.OnnxRuntime);
        Markdown.WriteTable(
            output,
            ["Kernel", "Engine", "Time", "Spread", "Bytes", "Of peak", "Speed / loaded", "Speed / ORT", "Cost in ORT calls"],
            timings.Where(timing => timing.Workload.Subject == subject)
                .GroupBy(timing => (timing.Workload.Part, timing.Workload.Kernel))
                .SelectMany(same => same)
                .Select(Row));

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

    private void WriteGrowth(List<Subject> subjects)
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
