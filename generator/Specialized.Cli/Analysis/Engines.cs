using Specialized.Cli.Compilation;

namespace Specialized.Cli;

/// <summary>
/// One network on either engine. It is compiled at most once, on a thread of its own, so that waiting for it can be interrupted.
/// </summary>
internal sealed class Engines(string name, Graph graph)
{
    private readonly Lock _starting = new();
    private Task<Network>? _compilation;
    private Network? _cached;

    public string Name => name;

    public Graph Graph => graph;

    /// <summary>The outputs that the graph leaves out, if any.</summary>
    public BlankOutputs? Blanks { get; init; }

    /// <summary>Of several networks side by side, each in turn; one may come twice. None for a single network.</summary>
    public Engines[] Runs { get; private init; } = [];

    public Network Loaded => field ??= Runs is [] ? Network.FromGraph(name, graph) : Joined(run => run.Loaded);

    /// <summary>The compiled network if there is no need to wait for it.</summary>
    public Network? Ready => _compilation is { IsCompletedSuccessfully: true } done ? done.Result
        : Runs is [] ? _cached ??= NetworkCompiler.TryGetCached(name, graph)
        : Array.TrueForAll(Runs, run => run.Ready is not null) ? Joined(run => run.Ready!)
        : null;

    public static Engines Together(params Engines[] runs)
    {
        var joined = Network.Together(Array.ConvertAll(runs, run => run.Loaded));
        return new Engines(joined.Name, joined.Graph) { Runs = runs };
    }

    public Task<Network> StartCompiling()
    {
        lock (_starting)
        {
            return _compilation ??= Background.Start(() =>
                Runs is [] ? NetworkCompiler.Compile(name, graph) : Joined(run => run.StartCompiling().GetAwaiter().GetResult()));
        }
    }

    /// <summary>The compiled network, with all its kernels already machine code.</summary>
    /// <exception cref="OperationCanceledException">The wait was cancelled, or the time passed.</exception>
    public Network Compile(TimeSpan? limit, CancellationToken cancellation)
    {
        var compilation = StartCompiling();
        var milliseconds = limit is { TotalMilliseconds: < int.MaxValue and var total } ? (int)total : Timeout.Infinite;
        return compilation.Wait(milliseconds, cancellation) ? compilation.Result : throw new OperationCanceledException();
    }

    private Network Joined(Func<Engines, Network> engine) => Network.Together(Array.ConvertAll(Runs, run => engine(run)));
}
