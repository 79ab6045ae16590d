using System.Diagnostics;

namespace Specialized.Cli;

/// <summary>Fills a table of results: first from the journal, then by analysing what is left, one network at a time.</summary>
internal sealed class Campaign(
    ResultTable table, Settings settings, Journal journal, ResultFolder folder, Terminal terminal, CancellationToken cancellation)
{
    /// <summary>With this many analyses ahead, --engine auto compiles without trying the loaded engine.</summary>
    private const int ManyAnalyses = 10;

    private readonly HashSet<(int Algorithm, bool IsWide)> _warm = [];

    public bool HadInternalFailure { get; private set; }

    /// <summary>The journal's results for other files, options or builds, without their answers.</summary>
    public JournalEntry[] Unused { get; private set; } = [];

    /// <summary>Takes over the journal's results for the same files, options and build, and returns how many there were.</summary>
    public int Resume()
    {
        var used = new HashSet<string>();
        foreach (var (instance, reader) in ByNetwork(journal.Mentions))
        {
            ReadInstance read;
            try
            {
                read = reader.Read(instance);
            }
            catch (InputException)
            {
                continue;
            }

            foreach (var algorithm in table.Columns)
            {
                if (journal.Find(read.Fingerprint(table.Algorithms[algorithm])) is { } entry)
                {
                    table[instance, algorithm] = entry.Outcome;
                    folder.WriteAnswer(instance, algorithm, entry.Answer);
                    used.Add(entry.Fingerprint);
                }
            }
        }

        Unused = [.. journal.Fingerprints.Except(used).Select(fingerprint => journal.Find(fingerprint)! with { Answer = "" })];
        return table.All().Count();
    }

    public void Run()
    {
        var total = table.Instances.Length * table.Algorithms.Length;
        var done = table.All().Count();
        var compilesAtOnce = total - done >= ManyAnalyses;
        using var display = new ProgressDisplay(terminal);
        foreach (var (instance, reader) in ByNetwork(instance => table.Of(instance).Count() < table.Algorithms.Length))
        {
            var read = new Lazy<ReadInstance>(() => reader.Read(instance));
            foreach (var algorithm in table.Columns.Where(algorithm => table[instance, algorithm] is null))
            {
                var chosen = table.Algorithms[algorithm];
                var name = chosen.Algorithm.Name;
                display.Begin($"[{++done}/{total}] instance {instance.Number}, {name}");
                var (outcome, answer) = Attempt(read, algorithm, compilesAtOnce, display);

                // An error is tried again by the next run. The journal comes first, since the other files can be made from it.
                if (outcome.Verdict != Outcome.Error)
                {
                    var fingerprint = read.Value.Fingerprint(chosen);
                    journal.Add(new JournalEntry(fingerprint, instance.Network, instance.Property, chosen.Spelling, outcome, answer));
                }

                var newWarnings = outcome.Warnings.Except(table.WarningsOf(instance)).ToList();
                table[instance, algorithm] = outcome;
                folder.WriteAnswer(instance, algorithm, answer);
                folder.AppendRow(instance, algorithm);
                terminal.Say($"{instance.Number}: {instance.NetworkTitle}, {Path.GetFileName(instance.Property)}"
                    + (table.Algorithms.Length > 1 ? $", {name}" : "")
                    + $": {outcome}");
                newWarnings.ForEach(warning => terminal.Say($"  warning: {warning}"));
            }
        }
    }

    private static double SecondsSince(long timestamp) => Stopwatch.GetElapsedTime(timestamp).TotalSeconds;

    private IEnumerable<(Instance Instance, InstanceReader Reader)> ByNetwork(Func<Instance, bool> isWanted)
    {
        foreach (var group in table.Instances.Where(isWanted).GroupBy(instance => string.Concat<NamedPath>(instance.Files)))
        {
            var reader = new InstanceReader(settings);
            foreach (var instance in group)
            {
                cancellation.ThrowIfCancellationRequested();
                yield return (instance, reader);
            }
        }
    }

    private (Outcome Outcome, string Answer) Attempt(Lazy<ReadInstance> read, int algorithm, bool compilesAtOnce, ProgressDisplay display)
    {
        var start = Stopwatch.GetTimestamp();
        double? prepareSeconds = null;
        Outcome Ended(string verdict, string detail) => prepareSeconds is { } prepared
            ? new(verdict, detail, SecondsSince(start), prepared)
            : new(verdict, detail, 0, SecondsSince(start));

        try
        {
            display.Enter("reading");
            var (engines, property, own, _) = read.Value;
            Prepare(read.Value, algorithm, compilesAtOnce, display);
            var hint = PhysicalUnitsHint.For(engines.Graph, property, own.PhysicalUnits);
            prepareSeconds = SecondsSince(start);
            start = Stopwatch.GetTimestamp();

            var result = new Query(engines, property, own, cancellation).Verify(table.Algorithms[algorithm].Algorithm, display);
            var outcome = Ended(Words.Verdict(result), "");
            cancellation.ThrowIfCancellationRequested();
            outcome = outcome with
            {
                Detail = string.Join("; ", [result.Reason ?? result.Summary(), .. result.Advice]),
                Arithmetic = Words.Of(result.Arithmetic),
                IsVacuous = result.IsVacuous,
                Warnings =
                    [.. result.Asides.Select(warning => warning.Message), .. new[] { hint, engines.Blanks?.Warning }.OfType<string>()],
            };
            return (outcome, VnnLibAnswer.Of(result, property.Specification));
        }
        catch (NotApplicableException objection)
        {
            return (Ended("unknown", objection.Message), "unknown\n");
        }
        catch (Exception error) when (settings.IsMemoryLimit(error))
        {
            return (Ended("unknown", Budget.MemoryReason(settings.Options)), "unknown\n");
        }
        catch (Exception error) when (!cancellation.IsCancellationRequested)
        {
            var failure = Failure.Of(error);
            HadInternalFailure |= failure.Status == ExitStatus.InternalFailure;
            return (Ended(Outcome.Error, failure.Message), $"{Outcome.Error}\n{failure.Message}\n");
        }
    }

    private void Prepare(ReadInstance read, int algorithm, bool compilesAtOnce, ProgressDisplay display)
    {
        var engine = read.Settings.EngineOf(read.Property);
        var compiles = engine == Engine.Compiled || (engine == Engine.Auto && (compilesAtOnce || read.Engines.Ready is not null));
        if (compiles)
        {
            display.Enter("compiling");
            read.Engines.StartCompiling();
        }

        var chosen = table.Algorithms[algorithm].Algorithm;
        var isWide = WarmUp.IsWide(chosen, read.Engines.Graph);
        if (_warm.Add((algorithm, isWide)))
        {
            WarmUp.Run(chosen, settings.Options, isWide, cancellation);
        }

        _ = (compiles ? read.Engines.Compile(null, cancellation) : read.Engines.Loaded).Topology;
    }
}
