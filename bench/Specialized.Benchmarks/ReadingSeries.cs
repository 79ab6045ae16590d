using System.Text;

namespace Specialized.Benchmarks;

/// <summary>Reads properties of three forms, each at sizes a factor of ten apart.</summary>
internal static class ReadingSeries
{
    private static readonly int[] InputCounts = [300, 3_000, 30_000, 300_000];

    private static readonly Form[] Forms =
    [
        new("box", "", (input, number) => $"(assert (>= {input} {number:R}))\n(assert (<= {input} {number + 0.01:R}))\n", ""),
        new("disjunction", "(assert (or\n", (input, number) => $"(and (<= {input} {number:R}) (>= Y_0 {number:R}))\n", "))"),
        new("sum", "(assert (<= (+\n", (input, number) => $"(* {number:R} {input})\n", ") Y_0))"),
    ];

    /// <summary>Whether every measurement ran to the end.</summary>
    public static bool Measure(bool precise, TextWriter output)
    {
        Workload[] workloads = [.. from form in Forms from count in InputCounts select Reading(form, count)];
        return Series.Measure(workloads, InputCounts.Length, "Form", precise, output);
    }

    private static Workload Reading(Form form, int inputCount) => new(null, form.Name, "", () =>
    {
        var content = Encoding.UTF8.GetBytes(form.Text(inputCount));
        return () => VnnLibReader.Read(form.Name, content);
    })
    { Part = $"{inputCount:N0}" };

    private sealed record Form(string Name, string Start, Func<string, double, string> Part, string End)
    {
        public string Text(int inputCount)
        {
            var random = new Random(0);
            var inputs = Enumerable.Range(0, inputCount).Select(index => $"X_{index}").ToList();
            return string.Concat(inputs.Append("Y_0").Select(name => $"(declare-const {name} Real)\n"))
                + Start + string.Concat(inputs.Select(input => Part(input, random.NextDouble()))) + End;
        }
    }
}
