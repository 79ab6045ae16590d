using System.CommandLine;

namespace Specialized.Cli;

/// <summary>A command of the tool. Its constructor declares its options, and <see cref="Run"/> reads them by name.</summary>
/// <remarks>Every command is constructed at every start, so a constructor loads no solver, compiler or plotting library.</remarks>
internal abstract class ToolCommand(string name, string description) : Command(name, description)
{
    private IReadOnlyList<AlgorithmEntry> _algorithms = [];

    /// <summary>Returns the exit status. <see cref="Failure"/> says what becomes of an exception.</summary>
    public abstract int Run(Invocation call);

    /// <summary>Puts the flags of these algorithms, or of "all", into the help.</summary>
    public void RevealFlagsOf(IReadOnlySet<string> names)
    {
        foreach (var entry in _algorithms.Where(entry => names.Contains(entry.Name) || names.Contains("all")))
        {
            foreach (var flag in entry.Flags)
            {
                var option = Options.First(option => option.Name == flag.Name);
                option.Description = $"{option.Description}\n{entry.Name}: {flag.Help}".TrimStart();
                option.Hidden = false;
            }
        }
    }

    protected void AddArgument(string name, string help) => Add(new Argument<string>(name) { Description = help });

    protected void AddSwitch(string flag, string help) => Add(new Option<bool>(flag) { Description = help, Arity = ArgumentArity.Zero });

    protected void AddValue(string flag, string placeholder, string help, bool required = false) =>
        Add(new Option<string>(flag) { Description = help, HelpName = placeholder, Required = required });

    protected void AddValues(string flag, string placeholder, string help, bool required = false) =>
        Add(new Option<string[]>(flag) { Description = help, HelpName = placeholder, Required = required });

    protected void AddJson() => AddSwitch("--json", "Answer in JSON.");

    /// <summary>What <see cref="Settings.ReadOptionsOf"/> reads.</summary>
    protected void AddReadOptions()
    {
        AddValues("--output", "NAME[,NAME]", "The ONNX tensors that are Y: outputs or inner ones. Default: every numeric output.");
        AddSwitch("--physical-units", "Include a .nnet file's input clipping, normalisation and output scaling.");
    }

    /// <summary>The property, the network and the settings that <see cref="Query.Read"/> reads.</summary>
    protected void AddQuery()
    {
        AddArgument("PROPERTY", "A VNN-LIB 1.0 or 2.0 file, which describes the unsafe set.");
        AddValues("--network", "[NAME=]FILE", "An ONNX or .nnet file, plain or gzipped. Repeat it for several.", required: true);
        AddSettings("Give up after this long, reading and compiling included.");
    }

    /// <summary>What <see cref="Settings.Read"/> reads.</summary>
    protected void AddSettings(string timeoutHelp)
    {
        AddValue("--timeout", "SECONDS", timeoutHelp);
        AddValue("--memory-limit", "MB", "Give up beyond this much memory. Default: three quarters of what is available.");
        AddValue("--threads", "N", "The most threads to search with. Default: one for each logical core.");
        AddValue("--seed", "N", "Seeds every random choice. Default: 0.");
        AddValue("--engine", "auto|compiled|loaded", "Run on code compiled for the network, or without compiling. Default: auto.");
        AddValue("--arithmetic", "real|float32", "What the answer is about. Default: real, unless a VNN-LIB 2.0 query declares float32.");
        AddReadOptions();
    }

    /// <summary>--algorithm and every algorithm's own flags, which <see cref="Catalog.ChooseAlgorithms"/> reads.</summary>
    protected void AddAlgorithms(Catalog catalog, string help)
    {
        AddValues("--algorithm", "NAME", help);
        _algorithms = catalog.Algorithms;
        foreach (var flag in _algorithms.SelectMany(entry => entry.Flags).DistinctBy(flag => flag.Name))
        {
            if (flag.Placeholder is null)
            {
                AddSwitch(flag.Name, help: "");
            }
            else
            {
                AddValue(flag.Name, flag.Placeholder, help: "");
            }

            Options[^1].Hidden = true;
        }
    }
}
