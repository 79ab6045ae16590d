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

    public void ProveAll()
    {
        var uses = NetworkUses.Find(plan);
        foreach (var claims in plan.Claims.GroupBy(claim => claim.Network))
        {
            foreach (var physicalUnits in uses[claims.Key.FullPath].DefaultIfEmpty(false).Distinct())
            {
                var graph = new Lazy<Graph>(() => claims.Key.Failure is { Length: > 0 } failure
                    ? throw new InputException(claims.Key.Include, null, failure)
                    : claims.Key.Read(new NetworkReadOptions { PhysicalUnits = physicalUnits }));
                foreach (var claim in claims)
                {
                    ProveOrReport(claim, graph, physicalUnits ? $"{claim.Network.Include} in physical units" : claim.Network.Include);
                }
            }
        }
    }

    private static string Fingerprint(Graph graph, byte[] property)
    {
        Type[] parts = [typeof(Prover), typeof(Network), typeof(Graph), typeof(VectorWidth)];
        var package = Encoding.UTF8.GetBytes(string.Concat(parts.Select(type => type.Module.ModuleVersionId)));
        return Convert.ToHexStringLower(SHA256.HashData([.. package, .. SHA256.HashData(property), .. GraphSerializer.Write(graph)]));
    }

    private static TimeSpan TimeLimit(Claim claim) =>
        double.TryParse(claim.Timeout, NumberStyles.Float, CultureInfo.InvariantCulture, out var seconds) && seconds >= 0
            ? TimeSpan.FromSeconds(Math.Min(seconds, LongestSeconds))
            : throw new InputException(claim.PropertyPath, null, $"MustHoldTimeout takes a number of seconds, not {InputFile.Quote(claim.Timeout)}");

    // In full and exactly, so that the input can be pasted into a call of Forward.
    private static string Numbers(IEnumerable<double> values) =>
        $"[{string.Join(", ", values.Select(value => ((float)value).ToString("R", CultureInfo.InvariantCulture)))}]";

    private void ProveOrReport(Claim claim, Lazy<Graph> graph, string subject)
    {
        try
        {
            Prove(claim, graph.Value, subject);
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

    private void Prove(Claim claim, Graph graph, string subject)
    {
        var (path, limit) = (claim.PropertyPath, TimeLimit(claim));
        var content = InputFile.ReadBytes(path);
        var fingerprint = Fingerprint(graph, content);
        if (File.Exists(_ledger) && File.ReadLines(_ledger).Contains(fingerprint))
        {
            return;
        }

        var property = new Property(VnnLibReader.Read(path, content));
        if (property.Specification.Declaration is { Hidden.Length: > 0 })
        {
            throw new InputException(path, null, "it names hidden nodes, and MustHold is about the inputs and outputs of Forward");
        }

        var network = NetworkCompiler.Compile(claim.Network.Include, graph, NetworkCompiler.HostWidth, cache: null);
        var result = network.Verify(property, options: new VerifyOptions { Arithmetic = Arithmetic.Float32, Timeout = limit });
        if (result.Verdict == Verdict.Holds)
        {
            File.AppendAllLines(_ledger, [fingerprint]);
            var seconds = result.Elapsed.TotalSeconds;
            log.Note(FormattableString.Invariant($"{Path.GetFileName(path)} holds for {subject}: proven in float32 in {seconds:0.00} s"));
        }
        else if (result.Counterexample is { } found)
        {
            log.Error(path, 0, BuildLog.Violated, $"{subject} violates this property in float32: "
                + $"input {Numbers(found.Input)} gives output {Numbers(found.Output)}");
        }
        else
        {
            log.Error(path, 0, BuildLog.Undecided, $"This property is neither proven nor refuted for {subject} in float32: {result.Reason}. "
                + "To raise the time limit, set MustHoldTimeout (in seconds) on the NeuralNetwork item or as a project property");
        }
    }
}
