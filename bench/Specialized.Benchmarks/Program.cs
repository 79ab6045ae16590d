using System.CommandLine;
using Specialized;
using Specialized.Benchmarks;
using Specialized.Cli;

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
var images = new Option<bool>("--images") { Description = "Measure how verifying a convolutional network grows with its inputs." };
var precise = new Option<bool>("--precise") { Description = "Take ten times as long over each measurement." };
var command = new RootCommand("Measures the kernels on one thread, and prints each time with its ratios within this run.")
{
    networks, property, filters, engines, layers, scaling, reading, images, precise,
};

command.SetAction(arguments =>
{
    if (arguments.GetValue(reading))
    {
        return ReadingSeries.Measure(arguments.GetValue(precise), Console.Out) ? 0 : 1;
    }

    if (arguments.GetValue(images))
    {
        return ImageSeries.Measure(arguments.GetValue(precise), Console.Out) ? 0 : 1;
    }

    try
    {
        var models = arguments.GetValue(scaling)
            ? Model.ScalingSeries()
            : [.. arguments.GetRequiredValue(networks).Select(network => Model.Open(network, arguments.GetValue(property)))];
        List<Workload> all = [.. models.SelectMany(model => model.AllWorkloads(arguments.GetValue(layers)))];
        var chosen = Workloads.Choose(all, arguments.GetValue(filters) ?? [], arguments.GetValue(engines) ?? []);
        var report = Report.Measure(chosen, arguments.GetValue(precise), Console.Error.WriteLine);
        report.Write(Console.Out, withGrowth: arguments.GetValue(scaling));
        return report.IsComplete ? 0 : 1;
    }
    catch (Exception error) when (error is InputException or UsageException)
    {
        Console.Error.WriteLine(error.Message);
        return 2;
    }
});

return command.Parse(args).Invoke();
