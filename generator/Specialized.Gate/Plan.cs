using System.IO.Enumeration;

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
        foreach (var gated in lines["gated"])
        {
            var files = lines["claim"].Where(fields => fields[1] == gated[1]).Select(fields => fields[2]).ToList();
            var patterns = gated[2].Split(';', StringSplitOptions.TrimEntries).Where(entry => entry.AsSpan().ContainsAny('*', '?'));
            bool MatchesNone(string pattern) => !files.Exists(file => Matches(pattern, file));
            if ((files.Count == 0 ? gated[2] : patterns.FirstOrDefault(MatchesNone)) is { } unmatched)
            {
                throw new InputException(gated[1], null, $"{InputFile.Quote(unmatched)} in its MustHold matches no file");
            }
        }

        return new Plan(
            Path.GetDirectoryName(path)!,
            lines["assembly"].Single()[1],
            [.. networks.Values],
            [.. lines["claim"].Select(fields => new Claim(networks[fields[1]], fields[2], fields[3]))]);
    }

    // MSBuild drops a wildcard that matches nothing, and a property would then go unproven in silence.
    private static bool Matches(string pattern, string file) => FileSystemName.MatchesSimpleExpression(
        Path.GetFullPath(pattern.Replace('\\', '/')).Replace('\\', '/').Replace("**/", "*"), file.Replace('\\', '/'));
}
