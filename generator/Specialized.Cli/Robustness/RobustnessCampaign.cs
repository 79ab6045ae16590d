using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;

namespace Specialized.Cli;

/// <summary>Decides one sample after another at every radius: from the journal where it can, and otherwise by searching.</summary>
internal sealed class RobustnessCampaign(RobustnessStudy study, Journal journal, Terminal terminal, CancellationToken cancellation)
{
    /// <summary>With this many samples, --engine auto compiles without trying the loaded engine.</summary>
    private const int ManySamples = 10;

    private readonly string _identity = IdentityOf(study);
    private readonly HashSet<string> _resumed = [];
    private bool _isPrepared;

    public bool HadInternalFailure { get; private set; }

    public IEnumerable<SampleResult> Run()
    {
        var earlier = journal.Fingerprints.Count();
        if (earlier > 0)
        {
            terminal.Say($"resuming from a journal of {Words.Count(earlier, "result")}");
        }

        using var display = new ProgressDisplay(terminal);
        foreach (var (number, sample) in study.Samples.Read().Index())
        {
            cancellation.ThrowIfCancellationRequested();
            yield return Decide(number, sample, display);
        }

        if (earlier > _resumed.Count)
        {
            terminal.Say($"not using {Words.Count(earlier - _resumed.Count, "earlier result")}: the files, the options or the tool's "
                + "build have changed; the journal keeps them");
        }
    }

    /// <summary>All that a result depends on but its sample, label and radius. So samples and radii can be added to a campaign.</summary>
    private static string IdentityOf(RobustnessStudy study)
    {
        var options = study.Settings.Options;
        return string.Join(
            '\n',
            ["robustness", JournalEntry.Build, InstanceReader.Hash(GraphSerializer.Write(study.Graph)), study.Norm, study.Limits,
             options.Timeout?.Ticks, options.MemoryLimit, options.Threads, options.Seed, study.Arithmetic, study.Settings.Engine,
             study.Algorithm.Name]);
    }

    private SampleResult Decide(int number, Sample sample, ProgressDisplay display)
    {
        var predicted = Greatest(sample.Values, except: -1);
        var label = sample.Label ?? predicted;
        if (label != predicted)
        {
            var misclassified = new Outcome("sat", "the sample itself is misclassified", 0, 0);
            return new SampleResult(number, sample, predicted, Array.ConvertAll(study.Radii, _ => misclassified));
        }

        var identity = $"{_identity}\n{InstanceReader.Hash(MemoryMarshal.AsBytes(sample.Values.AsSpan()).ToArray())}\n{label}";
        var fingerprints =
            Array.ConvertAll(study.Radii, radius => InstanceReader.Hash(Encoding.UTF8.GetBytes($"{identity}\n{Words.Number(radius)}")));
        var ladder = new RadiusLadder(study.Radii);
        var inputs = new double[]?[study.Radii.Length];
        foreach (var (rung, fingerprint) in fingerprints.Index())
        {
            if (journal.Find(fingerprint) is { } entry)
            {
                _resumed.Add(fingerprint);
                ladder.Record(rung, entry.Outcome);
                inputs[rung] = entry.Input;
            }
        }

        while (ladder.Next is { } rung)
        {
            var subject = $"sample {sample.Name} at radius {Words.Number(study.Radii[rung])}";
            display.Begin($"[{number + 1}/{study.Samples.Count}] {subject}");
            (var outcome, inputs[rung]) = Search(study.PropertyOf(sample.Values, label, study.Radii[rung]), display);

            // An error is tried again by the next run.
            if (outcome.Verdict != Outcome.Error)
            {
                var answer = $"{outcome.Verdict}\n";
                var entry = new JournalEntry(fingerprints[rung], study.Engines.Name, subject, study.Algorithm.Name, outcome, answer);
                journal.Add(entry with { Input = inputs[rung] });
            }

            ladder.Record(rung, outcome);
            terminal.Say($"{subject}: {outcome}");
        }

        var least = Array.FindIndex(inputs, input => input is not null);
        return new SampleResult(number, sample, predicted, ladder.Outcomes)
        {
            Adversarial = least >= 0 && inputs[least] is { } found ? new(study.Radii[least], found, Greatest(found, except: label)) : null,
        };
    }

    private (Outcome Outcome, double[]? Input) Search(Property property, ProgressDisplay display)
    {
        var start = Stopwatch.GetTimestamp();
        Outcome Ended(string verdict, string detail) => new(verdict, detail, Stopwatch.GetElapsedTime(start).TotalSeconds, 0);
        try
        {
            Prepare(property, display);
            start = Stopwatch.GetTimestamp();
            var result = new Query(study.Engines, property, study.Settings, cancellation).Verify(study.Algorithm, display);
            cancellation.ThrowIfCancellationRequested();
            if (result.IsVacuous)
            {
                return (Ended("unknown", "no float32 input lies so near the sample"), null);
            }

            var detail = result.Counterexample is null ? result.Reason ?? result.Summary() : "a counterexample was found";
            var outcome = Ended(Words.Verdict(result), detail) with
            {
                Arithmetic = Words.Of(result.Arithmetic),
                Warnings = [.. result.Warnings.Select(warning => warning.Message)],
            };
            return (outcome, result.Counterexample?.Input.ToArray());
        }
        catch (Exception error) when (study.Settings.IsMemoryLimit(error))
        {
            return (Ended("unknown", Budget.MemoryReason(study.Settings.Options)), null);
        }
        catch (Exception error) when (error is not NotApplicableException && !cancellation.IsCancellationRequested)
        {
            // An algorithm that does not apply would fail on every sample, so that alone ends the campaign.
            var failure = Failure.Of(error);
            HadInternalFailure |= failure.Status == ExitStatus.InternalFailure;
            return (Ended(Outcome.Error, failure.Message), null);
        }
    }

    /// <summary>Compiles and warms up before the first search, so that neither counts against a time limit.</summary>
    private void Prepare(Property property, ProgressDisplay display)
    {
        if (_isPrepared)
        {
            return;
        }

        display.Enter("compiling");
        var query = new Query(study.Engines, property, study.Settings, cancellation);
        _ = query.ChooseNetwork(isWorthCompiling: study.Samples.Count >= ManySamples).Topology;
        WarmUp.Run(study.Algorithm, study.Settings.Options, WarmUp.IsWide(study.Algorithm, study.Graph), cancellation);
        _isPrepared = true;
    }

    /// <summary>The first of the greatest outputs at an input, leaving one out.</summary>
    private int Greatest(double[] input, int except)
    {
        var scores = new double[study.Graph.OutputCount];
        if (study.Arithmetic == Arithmetic.Float32)
        {
            var network = study.Settings.Engine == Engine.Loaded ? study.Engines.Loaded : study.Engines.Compile(null, cancellation);
            var singles = new float[scores.Length];
            network.Forward(Array.ConvertAll(input, value => (float)value), singles);
            scores = Array.ConvertAll(singles, score => (double)score);
        }
        else
        {
            study.Engines.Loaded.Forward(input, scores);
        }

        return Enumerable.Range(0, scores.Length).Where(output => output != except).MaxBy(output => scores[output]);
    }
}
