using Specialized.Cli.Compilation;
using Specialized.Generator.Planning;
using static Specialized.Generator.Tests.RandomGraphs;

namespace Specialized.Generator.Tests;

public sealed class CacheTests : IDisposable
{
    private static readonly KernelKey Key = KernelKey.Of(new RandomGraphs(1).DenseChain(2, 3), VectorWidth.Bits256);

    private readonly string _folder = Directory.CreateTempSubdirectory().FullName;

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [Fact]
    public void Networks_of_one_structure_share_their_code_but_not_their_weights()
    {
        var (first, second) = (new RandomGraphs(1).DenseChain(3, 4, 11), new RandomGraphs(2).DenseChain(3, 4, 11));
        Assert.Null(NetworkCompiler.TryGetCached("second", second));
        var compiled = NetworkCompiler.Compile("first", first, NetworkCompiler.HostWidth, new KernelCache(_folder));
        var cached = NetworkCompiler.TryGetCached("second", second)!;
        Assert.Same(compiled.Kernels.GetType(), cached.Kernels.GetType());
        PassCheck.EveryPass(compiled);
        PassCheck.EveryPass(cached);

        var stored = new KernelCache(_folder).Read(KernelKey.Of(second, NetworkCompiler.HostWidth))!;
        PassCheck.EveryPass(new KernelAssembly(stored, NetworkCompiler.HostWidth).Bind("stored", second));
    }

    [Fact]
    public void Whatever_changes_the_code_changes_the_key()
    {
        var make = new RandomGraphs(1);
        Graph Single(LinearMap map, Activation activation) => new([Layer.Input(map.Columns), make.Layer(activation, new Term(0, map))]);
        Graph[] graphs =
        [
            Single(make.Dense(4, 4), Activation.Relu),
            Single(make.Dense(4, 4), Activation.Relu) with { EndsInSoftmax = true },
            Single(make.Dense(4, 5), Activation.Relu),
            Single(make.Dense(4, 4), Activation.Tanh),
            Single(make.Dense(4, 4), Activation.LeakyRelu(0.1)),
            Single(make.Dense(4, 4), Activation.LeakyRelu(0.2)),
            Single(new SparseMap(2, [0, 1, 2], [0, 1], [1, 1]), Activation.Relu),
            Single(new SparseMap(2, [0, 1, 2], [1, 0], [1, 1]), Activation.Relu),
            Single(make.Convolution(1, 1, 1, Axis(1, 1), Axis(4, 2, before: 1)), Activation.Relu),
            Single(make.Convolution(1, 1, 1, Axis(1, 1), Axis(4, 2, after: 1)), Activation.Relu),
        ];
        Assert.Distinct(from graph in graphs from width in VectorWidth.All select KernelKey.Of(graph, width));
    }

    [Fact]
    public void A_damaged_entry_counts_as_absent_and_is_replaced()
    {
        var cache = new KernelCache(_folder);
        cache.Write(Key, [1, 2, 3]);
        var path = Assert.Single(Directory.GetFiles(_folder));
        var entry = File.ReadAllBytes(path);
        foreach (var damaged in new[] { [], entry[..5], entry[..^1], [.. entry[..^1], 9], [.. entry, 0] })
        {
            File.WriteAllBytes(path, damaged);
            Assert.Null(cache.Read(Key));
        }

        cache.Write(Key, [4, 5]);
        Assert.Equal([4, 5], cache.Read(Key));
    }

    [Fact]
    public void An_entry_for_another_key_is_not_used()
    {
        var cache = new KernelCache(_folder);
        cache.Write(Key, [1, 2, 3]);
        var path = Assert.Single(Directory.GetFiles(_folder));
        cache.Write(KernelKey.Of(new RandomGraphs(1).DenseChain(3, 2), VectorWidth.Bits256), [4, 5, 6]);
        File.Move(Directory.GetFiles(_folder).Single(other => other != path), path, overwrite: true);
        Assert.Null(cache.Read(Key));
    }

    [Fact]
    public void A_folder_that_cannot_be_written_is_no_error()
    {
        var file = Path.Combine(_folder, "file");
        File.WriteAllText(file, "");
        var cache = new KernelCache(Path.Combine(file, "cache"));
        cache.Write(Key, [1]);
        Assert.Null(cache.Read(Key));
    }
}
