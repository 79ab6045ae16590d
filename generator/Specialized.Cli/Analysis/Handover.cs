using Specialized.Kernels;

namespace Specialized.Cli;

/// <summary>
/// A network that starts on the loaded engine. If an analysis lasts, it is compiled beside that, and the analysis carries on with
/// the compiled kernels.
/// </summary>
internal sealed class Handover : IDisposable
{
    /// <summary>How long the loaded engine has to itself before a compile starts beside it.</summary>
    private static readonly TimeSpan HeadStart = TimeSpan.FromSeconds(0.25);

    private readonly TaskCompletionSource _finished = new();

    public Handover(Engines engines)
    {
        Engines[] runs = [.. engines.Runs.DefaultIfEmpty(engines)];
        var networks = runs.Distinct().ToDictionary(run => run, Start);
        Network = Network.Together(Array.ConvertAll(runs, run => networks[run]));
    }

    public Network Network { get; }

    public void Dispose() => _finished.SetResult();

    private Network Start(Engines engines)
    {
        var kernels = new HandoverKernels(engines.Graph, engines.Loaded.Kernels);
        Background.Start(() =>
        {
            if (_finished.Task.Wait(HeadStart))
            {
                return;
            }

            // If the compile fails, the loaded engine carries on.
            var compilation = engines.StartCompiling();
            Task.WaitAny(compilation, _finished.Task);
            if (compilation.IsCompletedSuccessfully && !_finished.Task.IsCompleted)
            {
                kernels.HandOver(compilation.Result.Kernels);
            }
        });
        return new Network(engines.Name, engines.Graph, kernels);
    }
}
