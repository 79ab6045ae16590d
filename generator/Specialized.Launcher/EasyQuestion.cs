namespace Specialized.Launcher;

/// <summary>A plain verify of two small files. All that needs an error, a warning or more time is left to the whole tool.</summary>
internal sealed record EasyQuestion(string PropertyPath, string NetworkPath, VerifyOptions Options, bool WantsJson, bool RequiresHolds)
{
    private const long MostFileBytes = 4 << 20;

    // About half of what the whole tool takes to start, which limits what a failed try costs.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(0.1);
    private static readonly string[] Switches = ["--json", "--require-holds"];
    private static readonly string[] Flags = ["--network", "--timeout", "--threads", "--seed", "--arithmetic", "--algorithm"];

    /// <summary>Null for any other command line.</summary>
    public static EasyQuestion? Read(string[] arguments)
    {
        const string PropertyWord = "PROPERTY";
        var given = new Dictionary<string, string>();
        for (var next = 1; next < arguments.Length; next++)
        {
            var word = arguments[next];
            var (name, value) = Switches.Contains(word) ? (word, "")
                : Flags.Contains(word) && next + 1 < arguments.Length ? (word, arguments[++next])
                : (PropertyWord, word);
            if (value.StartsWith('-') || !given.TryAdd(name, value))
            {
                return null;
            }
        }

        return arguments is ["verify", ..]
            && given.TryGetValue(PropertyWord, out var property) && IsSmallFile(property)
            && given.TryGetValue("--network", out var network) && IsSmallFile(network)
            && OptionsOf(given) is { } options
                ? new EasyQuestion(property, network, options, given.ContainsKey("--json"), given.ContainsKey("--require-holds"))
                : null;
    }

    /// <summary>The exit status; or null, with nothing written, if it has no answer in time.</summary>
    public int? TryAnswer(Terminal terminal)
    {
        var deciding = Background.Start(Decide);
        Task.WaitAny([deciding], Patience);
        if (!deciding.IsCompletedSuccessfully || deciding.Result is not var (network, property, result))
        {
            return null;
        }

        if (WantsJson)
        {
            Json.Write(terminal, Json.Of(result, new Auto(), network));
        }
        else
        {
            terminal.Out.Write(VnnLibAnswer.Of(result, property.Specification));
        }

        terminal.Say(result.Summary());
        terminal.Out.Flush();
        return RequiresHolds && result.Verdict != Verdict.Holds ? ExitStatus.NotShown : ExitStatus.Success;
    }

    /// <summary>A pipe has no length, and could not be read a second time.</summary>
    private static bool IsSmallFile(string path) =>
        path.Length > 0 && new FileInfo(InputFile.Locate(path)) is { Exists: true } file
        && (file.ResolveLinkTarget(returnFinalTarget: true) ?? file) is FileInfo { Exists: true, Length: > 0 and < MostFileBytes };

    private static VerifyOptions? OptionsOf(Dictionary<string, string> given)
    {
        FlagValue? Value(string flag) => given.TryGetValue(flag, out var text) ? new FlagValue(flag, text) : null;
        try
        {
            // Each of these refuses what only the whole tool takes.
            Value("--timeout")?.Number(least: Patience.TotalSeconds);
            Value("--algorithm")?.IndexIn("auto");
            return new VerifyOptions
            {
                Timeout = Patience,
                Threads = Value("--threads")?.Integer(1, Environment.ProcessorCount) ?? Environment.ProcessorCount,
                Seed = Value("--seed")?.Integer() ?? 0,
                Arithmetic = Value("--arithmetic")?.Choice(("real", Arithmetic.Real)),
            };
        }
        catch (UsageException)
        {
            return null;
        }
    }

    private (Network, Property, Result)? Decide()
    {
        // A float32 verdict is about the emitted code, which takes a compiler.
        var property = Property.Load(PropertyPath);
        if (Options.ArithmeticFor(property.Specification) != Arithmetic.Real)
        {
            return null;
        }

        var network = Network.Load(NetworkPath, property);
        var result = network.Verify(property, options: Options);
        var isPlain = result is { Verdict: not Verdict.Unknown, Warnings: [] }
            && PhysicalUnitsHint.For(network.Graph, property, physicalUnits: false) is null;
        return isPlain ? (network, property, result) : null;
    }
}
