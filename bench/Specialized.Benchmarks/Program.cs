using System.CommandLine;
using System.IO.Enumeration;
using Specialized;
using Specialized.Benchmarks;

var networks = new Argument<string[]>("networks")
{
    Description = "ONNX or .nnet files, or the widths of a random dense network, such as 784-256-256-10.",
    DefaultValueFactory = _ => ["5-50-50-50-50-50-50-5"],
};
var property = new Option<string?>("--property")
{
    Description = "A VNN-LIB file whose first input box gives the inputs, and the box to bound.",
};
var filters = new Option<string[]>("--filter")
{
    Description = "Measure only the kernels that match, such as forward-f32 or 'backward*'. May be repeated.",
};
var engines = new Option<string[]>("--engine") { Description = "Measure only compiled, loaded or onnxruntime. May be repeated." };
var layers = new Option<bool>("--layers") { Description = "Measure each linear map's kernels alone, in place of the whole network's." };
var scaling = new Option<bool>("--scaling") { Description = "Measure how cost grows at ten times the width, the depth and the inputs." };
var reading = new Option<bool>("--reading") { Description = "Measure how the cost of reading a property grows, in place of the kernels." };
var precise = new Option<bool>("--precise") { Description = "Take ten times as long over each measurement." };
var command = new RootCommand("Measures the kernels on one thread, and prints each time with its ratios within this run.")
{
    networks, property, filters, engines, layers, scaling, reading, precise,
};

command.SetAction(arguments =>
{
    if (arguments.GetValue(reading))
    {
        return ReadingSeries.Measure(arguments.GetValue(precise), Console.Out) ? 0 : 1;
    }

    try
    {
        var subjects = arguments.GetValue(scaling)
            ? Subject.ScalingSeries()
            : [.. arguments.GetRequiredValue(networks).Select(network => Subject.Open(network, arguments.GetValue(property)))];
        var all = subjects.SelectMany(subject => Workloads.Of(subject, arguments.GetValue(layers))).ToList();
        var chosen = all.Where(workload => Matches(filters, workload.Kernel) && Matches(engines, workload.Engine)).ToList();
        if (chosen.Count == 0)
        {
            var kernels = all.Select(workload => workload.Kernel).Distinct();
            Console.Error.WriteLine($"Nothing matches. The kernels are {string.Join(", ", kernels)}.");
            return 2;
        }

        // The peak is taken before and after, and the higher counts: a slow moment must not flatter the kernels.
        var timings = Measurement.Run([Peak.Workload, .. chosen, Peak.Workload], arguments.GetValue(precise));
        new Report(timings, Console.Out).Write(withGrowth: arguments.GetValue(scaling));
        return timings.Count == chosen.Count + 2 ? 0 : 1;
    }
    catch (InputException error)
    {
        Console.Error.WriteLine(error.Message);
        return 2;
    }

    bool Matches(Option<string[]> option, string name) =>
        arguments.GetValue(option) is not { Length: > 0 } patterns
        || patterns.Any(pattern => FileSystemName.MatchesSimpleExpression(pattern, name));
});

return command.Parse(args).Invoke();
