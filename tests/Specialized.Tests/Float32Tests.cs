using Specialized.Cli.Compilation;

namespace Specialized.Tests;

public sealed class Float32Tests
{
    private const double Big = 1 << 24;

    public static TheoryData<string, bool> Backdoors => new()
    {
        { "absorbed", false }, { "absorbed", true }, { "ordered", false }, { "ordered", true }, { "overflow", false }, { "overflow", true },
    };

    [Theory]
    [MemberData(nameof(Backdoors))]
    public void WhatHoldsOnlyOverTheRealsNeverHoldsInFloat32(string kind, bool isCompiled)
    {
        // Over the reals each network computes y = x.
        var graph = kind switch
        {
            "absorbed" => Handmade.Chain((Activation.Relu, [[1]], [Big]), (Activation.Identity, [[1]], [-Big])),
            "ordered" => Handmade.Chain((Activation.Relu, [[0], [1], [0]], [Big, 0, Big]), (Activation.Identity, [[1, 1, -1]], [0])),
            _ => Handmade.Chain((Activation.Relu, [[Math.Pow(2, 100)]], [0]), (Activation.Relu, [[Math.Pow(2, 40)]], [0]),
                (Activation.Relu, [[Math.Pow(2, -70)]], [0]), (Activation.Identity, [[Math.Pow(2, -70)]], [0])),
        };
        var network = isCompiled ? NetworkCompiler.Compile(kind, graph) : Handmade.Loaded(graph);
        const string Property = "(>= X_0 0.5) (<= X_0 0.75) (or (<= Y_0 0.25) (>= Y_0 2))";
        var (real, deployed) = (network.Decide(Property), network.Decide(Property, Arithmetic.Float32));
        Assert.Equal((Verdict.Holds, Arithmetic.Real), (real.Verdict, real.Arithmetic));
        Assert.Equal(Arithmetic.Float32, deployed.Arithmetic);
        Assert.False(deployed.TimedOut);
        Assert.NotEqual(Verdict.Holds, deployed.Verdict);
        if (kind == "absorbed")
        {
            Assert.Equal([0], deployed.Counterexample!.Output);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void BoundsContainForwardAtEveryFloatOfAnInterval(int kind)
    {
        Activation[] activations = [Activation.Relu, Activation.LeakyRelu(0.3), Activation.Sigmoid, Activation.Tanh];
        foreach (var (seed, first, count) in new[] { (1, 0.7f, 200_000), (2, -3.1f, 64), (3, -1e-42f, 4000), (4, 1000f, 1), (5, 0.01f, 3) })
        {
            var network = NetworkCompiler.Compile("line", RandomNetworks.WithSkips(seed, activations[kind], 1, 17, 7, 1));
            var inputs = new float[count];
            var (batch, single) = (new float[count], new float[count]);
            for (var index = 0; index < count; index++)
            {
                inputs[index] = index == 0 ? first : MathF.BitIncrement(inputs[index - 1]);
                network.Forward(inputs.AsSpan(index, 1), single.AsSpan(index, 1));
            }

            network.ForwardBatch(inputs, batch);
            var (least, greatest) = (Math.Min(batch.Min(), single.Min()), Math.Max(batch.Max(), single.Max()));
            foreach (var method in new[] { BoundMethod.Interval, BoundMethod.FastLin, BoundMethod.Crown, BoundMethod.AlphaCrown })
            {
                var bounds = network.Bounds(new Hyperrectangle([first], [inputs[^1]]), method, Arithmetic.Float32);
                Assert.True(bounds.Contains([least]) && bounds.Contains([greatest]), $"{method.Name}, seed {seed}");
            }

            float[] lower = [0], upper = [0];
            network.Bound([first], [inputs[^1]], lower, upper);
            Assert.True(lower[0] <= least && greatest <= upper[0], $"Seed {seed}");
        }
    }

    [Fact]
    public void AClearMarginIsProvenAndAViolationIsReplayed()
    {
        const string Box = "(>= X_0 0) (<= X_0 1) (>= X_1 0) (<= X_1 1)";
        Assert.Equal(Verdict.Holds, Handmade.Sum.Decide($"{Box} (>= Y_0 5.0001)", Arithmetic.Float32).Verdict);
        Assert.Equal([1, 1], Handmade.Sum.Decide($"{Box} (>= Y_0 5)", Arithmetic.Float32).Counterexample!.Input);
    }

    [Fact]
    public void AQueryThatDeclaresFloat32GetsItUnlessToldOtherwise()
    {
        var query = Property.Parse("""
            (vnnlib-version <2.0>)
            (declare-network sum (declare-input X float32 [2]) (declare-output Y float32 [1]))
            (assert (and (>= X[0] 0.0) (<= X[0] 1.0) (>= X[1] 0.0) (<= X[1] 1.0) (>= Y[0] 6.0)))
            """);
        Assert.Equal(Arithmetic.Float32, Handmade.Sum.Verify(query).Arithmetic);
        Assert.Equal(Arithmetic.Real, Handmade.Sum.Verify(query, options: new VerifyOptions { Arithmetic = Arithmetic.Real }).Arithmetic);
        Assert.Throws<NotApplicableException>(() => Handmade.Sum.Verify(query, new ReluVal()));
    }
}
