namespace Specialized.Gate;

/// <summary>One file of a NeuralNetwork item's MustHold, with its time limit as the project spells it.</summary>
internal sealed record Claim(NetworkBundle Network, string PropertyPath, string Timeout);

/// <summary>What the build asks the gate to prove. Specialized.Gate.targets writes it, as lines of fields with tabs between them.</summary>
/// <param name="Folder">Where the gate keeps its own files.</param>
/// <param name="Assembly">What the compiler has just built.</param>
/// <param name="Networks">Every network of the project, as the generator received it.</param>
/// <param name="Claims">What must hold.</param>
internal sealed record Plan(string Folder, string Assembly, NetworkBundle[] Networks, Claim[] Claims)
{
    public static Plan Read(string path)
    {
        var lines = File.ReadAllLines(path).Select(line => line.Split('\t')).ToLookup(fields => fields[0]);
        var networks = lines["network"].ToDictionary(fields => fields[1], fields => new NetworkBundle(File.ReadAllText(fields[2])));
        if (lines["gated"].Select(fields => fields[1]).Except(lines["claim"].Select(fields => fields[1])).FirstOrDefault() is { } unclaimed)
        {
            throw new InputException(unclaimed, null, "its MustHold matches no file");
        }

        return new Plan(
            Path.GetDirectoryName(path)!,
            lines["assembly"].Single()[1],
            [.. networks.Values],
            [.. lines["claim"].Select(fields => new Claim(networks[fields[1]], fields[2], fields[3]))]);
    }
}
