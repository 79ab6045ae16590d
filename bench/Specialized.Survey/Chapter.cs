using System.CommandLine;

namespace Specialized.Survey;

/// <summary>The survey's chapter 10 as a command line.</summary>
internal static class Chapter
{
    public static int Run(string[] arguments, Terminal terminal)
    {
        var catalog = new Catalog();
        var root = new RootCommand(
            "Repeats the experiments of 'Algorithms for Verifying Deep Neural Networks', chapter 10, and prints Markdown tables.");
        Experiment[] experiments =
            [new BoundsExperiment(), new SmallExperiment(catalog), new AcasExperiment(catalog), new MnistExperiment(catalog)];
        foreach (var experiment in experiments)
        {
            experiment.SetAction(parsed => experiment.Run(new Invocation(parsed, catalog, terminal, CancellationToken.None)));
            root.Add(experiment);
        }

        try
        {
            var parsed = root.Parse(arguments);
            var status = parsed.Invoke(new InvocationConfiguration
            {
                Output = terminal.Out,
                Error = terminal.Error,
                EnableDefaultExceptionHandler = false,
            });
            return parsed.Errors.Count > 0 ? ExitStatus.BadInput : status;
        }
        catch (Exception error)
        {
            var failure = Failure.Of(error);
            terminal.Say(failure.Message);
            return failure.Status;
        }
    }
}
