namespace Specialized.Cli;

/// <summary>The files that are given for a query's networks. Each is read once for each choice of hidden nodes.</summary>
internal sealed class NetworkFiles(NamedPath[] given, Settings settings)
{
    private readonly Dictionary<(string Path, string HiddenNodes), NetworkFile> _files = [];

    /// <param name="specification">The query.</param>
    /// <param name="isOnlyAboutProperty">The answer needs no output that the query does not read.</param>
    /// <exception cref="InputException">A file cannot be used, or the files do not fit the query.</exception>
    public Engines For(Specification specification, bool isOnlyAboutProperty)
    {
        var declaration = specification.Declaration;
        var paths = Paths(specification);
        if (declaration is { Runs: not [] })
        {
            Engines[] distinct = [.. declaration.Distinct.Zip(paths, (run, path) => File(path, run).Whole)];
            return Engines.Together(RunBinder.Bind(specification, distinct, engines => (engines.Name, engines.Graph)));
        }

        var file = File(paths[0], declaration);
        var engines = isOnlyAboutProperty ? file.For(specification) : file.Whole;
        SpecificationBinder.Bind(specification, engines.Graph, engines.Name);
        return engines;
    }

    /// <summary>The hidden nodes that a query names become outputs, so other nodes make another graph.</summary>
    private NetworkFile File(string path, NetworkDeclaration? declaration)
    {
        var key = (path, string.Join('\n', declaration?.Hidden.Select(node => node.OnnxName) ?? []));
        return _files.TryGetValue(key, out var file) ? file : _files[key] = new NetworkFile(path, settings.ReadOptionsFor(declaration));
    }

    /// <summary>One for each network that is not equal to another, in the order declared.</summary>
    private string[] Paths(Specification specification)
    {
        InputException Misfit(string cause) => new(specification.File, null, cause);
        if (specification.Declaration is not { } declaration)
        {
            return given is [var only] ? [only.Path] : throw Misfit($"it is about one network, but {given.Length} are given");
        }

        var needed = Array.ConvertAll(declaration.Distinct, run => run.Name);
        var names = string.Join(" and ", needed.Select(name => InputFile.Quote(name)));
        if (Array.Exists(given, file => file.Name is null))
        {
            return (needed.Length, given.Length) is (1, 1)
                ? [given[0].Path]
                : throw Misfit($"it needs one file for {(needed.Length == 1 ? "" : "each of ")}{names}; give --network NAME=FILE");
        }

        string PathOf(string name) => given.Where(file => file.Name == name).Select(file => file.Path).Distinct().ToArray() switch
        {
            [var only] => only,
            [] => throw Misfit($"no file is given for its network {InputFile.Quote(name)}"),
            _ => throw Misfit($"several files are given for its network {InputFile.Quote(name)}"),
        };
        foreach (var extra in given.Where(file => !needed.Contains(file.Name)))
        {
            var name = InputFile.Quote(extra.Name!);
            var original = Array.Find(declaration.Runs, run => run.Name == extra.Name)?.EqualTo
                ?? throw Misfit($"it declares the network{(needed.Length == 1 ? "" : "s")} {names}, but --network names {name}");
            if (PathOf(original) != extra.Path)
            {
                throw Misfit($"{name} is equal to {InputFile.Quote(original)}, but is given another file");
            }
        }

        return Array.ConvertAll(needed, PathOf);
    }
}
