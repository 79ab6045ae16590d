using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Specialized.Cli.Compilation;
using Specialized.Generator.Planning;

namespace Specialized.Gate;

/// <summary>Decides each claim in float32, on the generator's code for the network, unless an earlier build proved the same one.</summary>
internal sealed class Prover(Plan plan, BuildLog log)
{
    private const double LongestSeconds = 1e9;

    private readonly string _ledger = Path.Combine(plan.Folder, "proven.txt");

    // While this file is missing, the build runs the gate again, so that a warning is not lost on the second build.
    private readonly string _quiet = Path.Combine(plan.Folder, "quiet.txt");

    public void ProveAll()
    {
        File.Delete(_quiet);
        var uses = NetworkUses.Find(plan);
        var subjects = plan.Networks.Distinct().ToDictionary(
            bundle => bundle,
            bundle => uses[bundle.FullPath].DefaultIfEmpty(NetworkUses.Plain).Distinct().Select(use => new Subject(bundle, use)).ToArray());
        Subject[] project = [.. subjects.Values.SelectMany(each => each)];
        foreach (var claim in plan.Claims)
        {
            Array.ForEach(subjects[claim.Network], subject => ProveOrReport(claim, subject, project));
        }

        if (!log.HasWarnings)
        {
            File.WriteAllText(_quiet, "");
        }
    }

    private static string Fingerprint(Subject[] networks, byte[] property)
    {
        Type[] parts = [typeof(Prover), typeof(Network), typeof(Graph), typeof(VectorWidth)];
        var package = Encoding.UTF8.GetBytes(string.Concat(parts.Select(type => type.Module.ModuleVersionId)));
        var graphs = networks.SelectMany(network => SHA256.HashData(GraphSerializer.Write(network.Graph)));
        return Convert.ToHexStringLower(SHA256.HashData([.. package, .. SHA256.HashData(property), .. graphs]));
    }

    private static TimeSpan TimeLimit(Claim claim) =>
        double.TryParse(claim.Timeout, NumberStyles.Float, CultureInfo.InvariantCulture, out var seconds) && seconds >= 0
            ? TimeSpan.FromSeconds(Math.Min(seconds, LongestSeconds))
            : throw new InputException(
                claim.PropertyPath, null, $"MustHoldTimeout takes a number of seconds, not {InputFile.Quote(claim.Timeout)}");

    // In full and exactly, so that the input can be pasted into a call of Forward.
    private static string Numbers(IEnumerable<double> values) =>
        $"[{string.Join(", ", values.Select(value => ((float)value).ToString("R", CultureInfo.InvariantCulture)))}]";

    /// <summary>The id, line and message of a warning about the assertions, as the ledger keeps them after a proof's fingerprint.</summary>
    private static string[] Fields(ResultWarning warning)
    {
        var line = (warning.Lines is [var first, ..] ? first : 0).ToString(CultureInfo.InvariantCulture);
        return warning.Kind switch
        {
            WarningKind.VacuousProof => [BuildLog.VacuousProof, line, $"This property holds vacuously: {warning}"],
            WarningKind.ImpossibleAlternative => [BuildLog.ImpossibleAlternative, line, $"In this property, {warning}"],
            _ => [],
        };
    }

    private void Warn(string path, string[] fields)
    {
        foreach (var warning in fields.Chunk(3).Where(warning => warning.Length == 3))
        {
            log.Warning(path, int.Parse(warning[1], CultureInfo.InvariantCulture), warning[0], warning[2]);
        }
    }

    private void ProveOrReport(Claim claim, Subject subject, Subject[] project)
    {
        try
        {
            Prove(claim, subject, project);
        }
        catch (InputException error) when (error.File == claim.PropertyPath)
        {
            log.Error(claim.PropertyPath, error.Line, BuildLog.BadInput, $"This property of {subject} cannot be used: {error.Cause}");
        }
        catch (Exception error) when (error is InputException or NotApplicableException)
        {
            log.Error(claim.PropertyPath, 0, BuildLog.BadInput, $"This property cannot be proven for {subject}: {error.Message}");
        }
    }

    private void Prove(Claim claim, Subject subject, Subject[] project)
    {
        var (path, limit) = (claim.PropertyPath, TimeLimit(claim));
        var content = InputFile.ReadBytes(path);
        var property = new Property(VnnLibReader.Read(path, content));
        var networks = subject.With(property.Specification, project);
        var fingerprint = Fingerprint(networks, content);
        foreach (var warning in networks.SelectMany(each => ResultWarning.OfElementType(each.Graph, each.File, Arithmetic.Float32)))
        {
            log.Warning(path, 0, BuildLog.OtherElementType, warning.Message);
        }

        var proofs = File.Exists(_ledger) ? File.ReadLines(_ledger).Select(entry => entry.Split('\t')) : [];
        if (proofs.FirstOrDefault(fields => fields[0] == fingerprint) is { } proof)
        {
            Warn(path, proof[1..]);
            return;
        }

        if (property.Specification.Declaration is { } declared && declared.Runs.Append(declared).Any(run => run.Hidden.Length > 0))
        {
            throw new InputException(path, null, "it names hidden nodes, and MustHold is about the inputs and outputs of Forward");
        }

        var network = Network.Together(
            Array.ConvertAll(networks, each => NetworkCompiler.Compile(each.File, each.Graph, NetworkCompiler.HostWidth, cache: null)));
        var result = network.Verify(property, options: new VerifyOptions { Arithmetic = Arithmetic.Float32, Timeout = limit });
        string[] warnings = [.. result.Warnings.SelectMany(Fields)];
        Warn(path, warnings);
        if (result.Verdict == Verdict.Holds)
        {
            File.AppendAllLines(_ledger, [string.Join('\t', [fingerprint, .. warnings])]);
            var seconds = result.Elapsed.TotalSeconds;
            log.Note(result.IsVacuous
                ? $"{Path.GetFileName(path)} holds vacuously for {subject}"
                : FormattableString.Invariant($"{Path.GetFileName(path)} holds for {subject}: proven in float32 in {seconds:0.00} s"));
        }
        else if (result.Counterexample is { } found)
        {
            log.Error(path, 0, BuildLog.Violated, $"{subject} violates this property in float32: "
                + $"input {Numbers(found.Input)} gives output {Numbers(found.Output)}");
        }
        else
        {
            log.Error(path, 0, BuildLog.Undecided, $"This property is neither proven nor refuted for {subject} in float32: "
                + $"{result.Reason}. "
                + "To raise the time limit, set MustHoldTimeout (in seconds) on the NeuralNetwork item or as a project property");
        }
    }
}
