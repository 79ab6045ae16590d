using System.Security.Cryptography;
using System.Text;

namespace Specialized.Cli;

/// <summary>Reads the instances that share their network files, which it reads once and keeps.</summary>
internal sealed class InstanceReader(Settings settings)
{
    private readonly Dictionary<Graph, string> _hashes = [];
    private NetworkFiles? _files;

    /// <exception cref="InputException">The row, its property or its network cannot be used.</exception>
    public ReadInstance Read(Instance instance)
    {
        if (instance.Fault is { } fault)
        {
            throw fault;
        }

        var content = InputFile.ReadBytes(instance.PropertyPath);
        var property = new Property(VnnLibReader.Read(instance.PropertyPath, content));

        // A graph names its outputs, so the choice of them is in its hash. Those that it leaves out are still in an answer.
        _files ??= new NetworkFiles(instance.Files, settings);
        var engines = _files.For(property.Specification, isOnlyAboutProperty: true);
        var networkHash = HashOf(engines.Graph) + (engines.Blanks?.Whole is { } whole ? HashOf(whole.Graph) : "");

        // Checked here, so that a result found with --arithmetic never stands in for the refusal without it.
        var arithmetic = settings.Options.ArithmeticFor(property.Specification, engines.Graph, engines.Name);
        var timeout = instance.Timeout is null || settings.Options.Timeout < instance.Timeout ? settings.Options.Timeout : instance.Timeout;
        var own = settings with { Options = settings.Options with { Timeout = timeout } };
        var identity = string.Join(
            '\n',
            [JournalEntry.Build, instance.Network, instance.Property, instance.Repeat, networkHash, Hash(content), timeout?.Ticks,
             own.Options.MemoryLimit, own.Options.Threads, own.Options.Seed, arithmetic, own.Engine]);
        return new ReadInstance(engines, property, own, identity);
    }

    public static string Hash(byte[] content) => Convert.ToHexStringLower(SHA256.HashData(content));

    private string HashOf(Graph graph) =>
        _hashes.TryGetValue(graph, out var hash) ? hash : _hashes[graph] = Hash(GraphSerializer.Write(graph));
}

/// <summary>An instance ready to analyse. Its identity spells out everything but the algorithm that its result depends on.</summary>
internal sealed record ReadInstance(Engines Engines, Property Property, Settings Settings, string Identity)
{
    public string Fingerprint(ChosenAlgorithm algorithm) =>
        InstanceReader.Hash(Encoding.UTF8.GetBytes($"{Identity}\n{algorithm.Spelling}"));
}
