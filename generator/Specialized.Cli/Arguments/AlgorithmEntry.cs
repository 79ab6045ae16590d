namespace Specialized.Cli;

/// <summary>An algorithm as the command line offers it: its defaults, and the flags that change them.</summary>
internal class AlgorithmEntry(Algorithm defaults)
{
    public Algorithm Defaults { get; } = defaults;

    public string Name => Defaults.Name;

    public List<AlgorithmFlag> Flags { get; } = [];

    public ChosenAlgorithm Configure(Invocation call)
    {
        var algorithm = Defaults;
        var spelling = Name;
        foreach (var flag in Flags.Where(flag => call.Has(flag.Name)))
        {
            var value = call.Value(flag.Name) ?? new FlagValue(flag.Name, "");
            try
            {
                algorithm = flag.Apply(algorithm, value);
            }
            catch (ArgumentException refusal)
            {
                var cause = refusal.Message.Split('\n')[0].Trim();
                throw new UsageException($"{Name} cannot take {flag.Name} {InputFile.Quote(value.Text)}: {cause}");
            }

            spelling += $" {flag.Name} {value.Text}".TrimEnd();
        }

        return new ChosenAlgorithm(algorithm, spelling);
    }
}

/// <summary>Declares the flags of one algorithm. Algorithms may share a flag's name; each reads the value in its own way.</summary>
internal sealed class AlgorithmEntry<T>(T defaults) : AlgorithmEntry(defaults)
    where T : Algorithm
{
    public AlgorithmEntry<T> Flag(string name, string placeholder, string help, Func<T, FlagValue, T> apply)
    {
        Flags.Add(new AlgorithmFlag(name, placeholder, help, (algorithm, value) => apply((T)algorithm, value)));
        return this;
    }

    public AlgorithmEntry<T> Switch(string name, string help, Func<T, T> apply)
    {
        Flags.Add(new AlgorithmFlag(name, null, help, (algorithm, _) => apply((T)algorithm)));
        return this;
    }
}

/// <summary>An option of one algorithm; a switch has no placeholder.</summary>
internal sealed record AlgorithmFlag(string Name, string? Placeholder, string Help, Func<Algorithm, FlagValue, Algorithm> Apply);

/// <summary>An algorithm with its options, and those options as they were typed.</summary>
internal sealed record ChosenAlgorithm(Algorithm Algorithm, string Spelling);
