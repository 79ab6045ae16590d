namespace Specialized.Cli;

/// <summary>Everything that the tool offers: algorithms, bounding methods and commands.</summary>
internal sealed partial class Catalog
{
    public Catalog()
    {
        Add(new Auto());
        Methods.AddRange([BoundMethod.Interval, BoundMethod.FastLin, BoundMethod.Crown, BoundMethod.AlphaCrown]);
        AddReachabilityAlgorithms();
        AddOptimisationAlgorithms();

        Commands.AddRange([new VerifyCommand(this), new RunCommand(this), new BoundsCommand(this)]);
        AddRobustnessCommand();
        Commands.AddRange([new EquivalentCommand(), new MonotoneCommand()]);
        AddOptimisationCommands();
        AddReachabilityCommands();
        Commands.AddRange([new CompileCommand(), new InspectCommand(), new BenchCommand()]);
        Commands.AddRange([new AlgorithmsCommand(), new SupportsCommand()]);
    }

    public List<AlgorithmEntry> Algorithms { get; } = [];

    public List<BoundMethod> Methods { get; } = [];

    public List<ToolCommand> Commands { get; } = [];

    /// <summary>The algorithms that --algorithm names, repeated or with commas between them, each with its flags applied.</summary>
    /// <param name="call">The command line.</param>
    /// <param name="unlessGiven">What stands for a missing --algorithm: a name, or "all".</param>
    public ChosenAlgorithm[] ChooseAlgorithms(Invocation call, string unlessGiven = "auto")
    {
        string[] names = [.. Algorithms.Select(entry => entry.Name), "all"];
        var chosen = new List<AlgorithmEntry>();
        foreach (var value in call.Has("--algorithm") ? call.Values("--algorithm") : [new FlagValue("--algorithm", unlessGiven)])
        {
            foreach (var name in value.Text.Split(',', StringSplitOptions.TrimEntries))
            {
                var index = (value with { Text = name }).IndexIn(names);
                chosen.AddRange(index < Algorithms.Count ? [Algorithms[index]] : Algorithms);
            }
        }

        static bool Takes(AlgorithmEntry entry, string flag) => entry.Flags.Exists(own => own.Name == flag);
        var stray = Algorithms.SelectMany(entry => entry.Flags)
            .FirstOrDefault(flag => call.Has(flag.Name) && !chosen.Exists(entry => Takes(entry, flag.Name)));
        if (stray is not null)
        {
            var takers = Algorithms.Where(entry => Takes(entry, stray.Name)).Select(entry => entry.Name);
            throw new UsageException($"{stray.Name} needs --algorithm {Words.List(takers)}");
        }

        return [.. chosen.Distinct().Select(entry => entry.Configure(call))];
    }

    public Algorithm ChooseAlgorithm(Invocation call, string unlessGiven = "auto") => ChooseAlgorithms(call, unlessGiven) is [var only]
        ? only.Algorithm
        : throw new UsageException("this command takes one algorithm; 'compare' and 'run' take several");

    public BoundMethod ChooseMethod(FlagValue value) => Methods[value.IndexIn([.. Methods.Select(method => method.Name)])];

    private AlgorithmEntry<T> Add<T>(T defaults)
        where T : Algorithm
    {
        var entry = new AlgorithmEntry<T>(defaults);
        Algorithms.Add(entry);
        return entry;
    }

    partial void AddReachabilityAlgorithms();

    partial void AddOptimisationAlgorithms();

    partial void AddReachabilityCommands();

    partial void AddOptimisationCommands();

    partial void AddRobustnessCommand();
}
