using System.IO.Compression;
using System.Text;
using SkiaSharp;
using static Specialized.Cli.Tests.SampleFiles;

namespace Specialized.Cli.Tests;

public sealed class SampleSetTests : IDisposable
{
    private static readonly float[] Six = [1, 2, 3, 4, 5, 6];

    private readonly Workspace _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("label,a,b,c\n1,0.5,-2,3\n0,1.125,5,6\n")]
    [InlineData("a,b,c,Label\r\n0.5,-2,3,1.0\r\n\r\n1.125,5,6,0.0\r\n")]
    [InlineData("\uFEFFsep=;\nMy samples;;;\n;;;\nlabel;a;b;c\n1;0,5;-2;3\n0;1,125;5;6\n;;;\n")]
    [InlineData("\"label\",\"a\",\"b\",\"c\"\n\"1\",\"0,5\",\"−2\",\"3\"\n\"0\",\"1,125\",\"5\",\"6\"")]
    [InlineData("label,a,,b,c,remark\n1,0.5,,-2,3,\n0,1.125,,5,6,blurred\n")]
    [InlineData(",label,0,1,2\n0,1,5e-1,-2,3\n1,0,1.125,5,6\n")]
    [InlineData("# saved today\nid\tlabel\ta\tb\tc\t\nx\t1\t.5\t-2\t3\t\nid\tlabel\ta\tb\tc\t\ny\t0\t1.125\t5\t6\t\n")]
    public void A_table_is_read_as_people_save_it(string text) =>
        Assert.Equal(["0 is 1: 0.5 -2 3", "1 is 0: 1.125 5 6"], Read(_files.Write("s.csv", text), [3]));

    [Fact]
    public void A_table_may_be_gzipped_utf16_without_a_header()
    {
        using (var packed = new GZipStream(File.Create(_files.PathOf("s.csv.gz")), CompressionLevel.Fastest))
        {
            packed.Write(Encoding.Unicode.GetBytes("1 2 3\r4 5 6\r"));
        }

        Assert.Equal(["0 is : 1 2 3", "1 is : 4 5 6"], Read(_files.PathOf("s.csv.gz"), [3]));
    }

    [Theory]
    [InlineData("", "has no samples")]
    [InlineData("1,0.5,2,3\n", "line 1: the table has 4 columns, but the network takes 3 inputs; if one has the labels, name it 'label'")]
    [InlineData("1,x,3\n4,5,6\n", "line 1, column 2: 'x' is not")]
    [InlineData("x,2,3\n4,5,6\n", "line 1, column 1: 'x' is not")]
    [InlineData("a,b,c\n1,2,3\n4,,6\n", "line 3, column 2: the value is missing")]
    [InlineData("a,b,c\n1,2,3\n4,5\n", "line 3: it has 2 fields, but the table has 3 columns")]
    [InlineData("a,b,c\n1,2,3\n4,5,6,7\n", "line 3: it has 4 fields")]
    [InlineData("a,b,c\n1,2,NaN\n", "line 2, column 3: 'NaN' is not")]
    [InlineData("a;b;c\n1,234;2;3\n", "'1,234' may be a fraction or have a thousands separator")]
    [InlineData("a;b;c\n1.234;2;3\n0,5;2;3\n", "'1.234' may be a fraction or have a thousands separator")]
    [InlineData("label,a,b,c\n2,1,2,3\n", "line 2: the label 2 is not the number of one of the network's outputs, from 0 to 1")]
    [InlineData("label,a,b,c\ncat,1,2,3\n", "line 2: the label 'cat' is not")]
    public void A_bad_table_is_refused_at_its_place(string text, string message) =>
        AssertRefused(message, () => Read(_files.Write("s.csv", text), [3]));

    [Fact]
    public void Arrays_of_every_type_and_order_give_the_same_samples()
    {
        byte[][] arrays =
        [
            Npy("<f4", [2, 3], Six),
            Npy(">f8", [2, 1, 3], Array.ConvertAll(Six, value => (double)value)),
            Npy("<f2", [2, 3], Array.ConvertAll(Six, value => (Half)value)),
            Npy("|u1", [2, 3], Array.ConvertAll(Six, value => (byte)value)),
            Npy(">i2", [2, 3], Array.ConvertAll(Six, value => (short)value)),
            Npy("<i8", [2, 3], new long[] { 1, 4, 2, 5, 3, 6 }, isColumnMajor: true),
        ];

        Assert.All(arrays, array => Assert.Equal(["0 is : 1 2 3", "1 is : 4 5 6"], Read(_files.Write("s.npy", array), [3])));
    }

    [Fact]
    public void A_column_major_array_is_read_over_several_batches()
    {
        const int Count = 1500;
        var values = Enumerable.Range(0, Count * 600).Select(index => index % Count * 600 + index / Count % 20 * 30 + index / Count / 20);
        var npy = Npy("<i4", [Count, 20, 30], [.. values], isColumnMajor: true);

        Assert.All([_files.Write("s.npy", npy), _files.Write("s.npz", Npz(("x", npy)))], path => Assert.Equal(
            Enumerable.Range(0, Count * 600), NpyArray.AllIn(path)[0].Rows(600).SelectMany(row => row).Select(value => (int)value)));
    }

    [Fact]
    public void An_archive_with_two_sets_needs_one_named_and_pairs_it_with_its_labels()
    {
        var path = _files.Write("s.npz", Npz(
            ("x_train", Npy("<f4", [2, 3], new float[6])),
            ("y_train", Npy("<i4", [2], [0, 0])),
            ("x_test", Npy("<f4", [2, 3], Six)),
            ("y_test", Npy("<i4", [2], [1, 0])),
            ("names", Npy("<U1", [2], [65, 66]))));

        AssertRefused("say which array has the samples, as s.npz:NAME; it has 'x_train' [2,3]", () => Read(path, [3]));
        Assert.Equal(["0 is 1: 1 2 3", "1 is 0: 4 5 6"], Read($"{path}:x_test", [3]));
    }

    [Fact]
    public void A_bad_array_is_refused()
    {
        AssertRefused("truncated", () => Read(_files.Write("s.npy", Npy("<f4", [3, 3], Six)), [3]));
        AssertRefused("the shape [3,2], but the network takes 3 inputs", () => Read(_files.Write("s.npy", Npy("<f4", [3, 2], Six)), [3]));
        AssertRefused("sample 0: its value 1 is NaN", () => Read(_files.Write("s.npy", Npy("<f4", [3], [0, float.NaN, 0])), [3]));
        AssertRefused("not plain real numbers", () => Read(_files.Write("s.npy", Npy("|O", [2, 3], Six)), [3]));
        AssertRefused("not an .npy file", () => Read(_files.Write("s.npy", "1,2,3\n4,5,6\n"), [3]));
        AssertRefused("damaged", () => Read(_files.Write("s.npz", "1,2,3\n4,5,6\n"), [3]));
        AssertRefused("does not exist", () => Read(_files.PathOf("absent.npy"), [3]));
    }

    [Fact]
    public void Labels_may_come_from_a_file_of_their_own()
    {
        var samples = _files.Write("s.csv", "label,a,b,c\nx,1,2,3\ny,4,5,6\n");
        string[] files =
        [
            _files.Write("plain.txt", "1\n0\n"),
            _files.Write("headed.csv", "Classes\nid;label\n7;1\n8;0\n"),
            _files.Write("numbers.npy", Npy("<i8", [2], [1L, 0L])),
            _files.Write("one-hot.npy", Npy("<f4", [2, 2], [0f, 1f, 1f, 0f])),
        ];

        Assert.All(files, labels => Assert.Equal(["0 is 1: 1 2 3", "1 is 0: 4 5 6"], Read(samples, [3], labels)));
        AssertRefused("it has 1 label, but there are more samples", () => Read(samples, [3], _files.Write("few.txt", "1\n")));
        AssertRefused("more labels than the 2 samples", () => Read(samples, [3], _files.Write("many.txt", "1\n0\n1\n")));
    }

    [Fact]
    public void Images_are_labelled_by_their_folders_or_by_name()
    {
        _files.Write("images/dog/10.png", Image(4, _ => Grey(10)));
        _files.Write("images/dog/2.JPG", Image(4, _ => Grey(128), SKEncodedImageFormat.Jpeg));
        _files.Write("images/cat/a.png", Image(4, _ => Grey(30)));
        _files.Write("images/cat/._a.png", "not an image");
        var labels = _files.Write("labels.csv", "file,class\n10.png,0\ncat/a.png,1\n2.JPG,0\n");
        IEnumerable<string> Starts(string? labels) => Open(_files.PathOf("images"), [4, 4], labels, scale: 1).Read()
            .Select(sample => $"{sample.Name} {sample.Label} {sample.Values[0]}");

        Assert.Equal(["cat/a.png 0 30", "dog/2.JPG 1 128", "dog/10.png 1 10"], Starts(null));
        Assert.Equal(["cat/a.png 1 30", "dog/2.JPG 0 128", "dog/10.png 0 10"], Starts(labels));
        _files.Write("images/eel/a.png", Image(4, _ => Grey(30)));
        AssertRefused("3 sub-folders, but the network has 2 outputs", () => Starts(null));
    }

    [Fact]
    public void An_image_that_would_have_to_be_changed_is_refused()
    {
        SampleSet OpenImage(byte[] image) => Open(_files.Write("a.png", image), [4, 4], scale: 255);

        AssertRefused("5 × 5 pixels, but the network takes 16 inputs", () => OpenImage(Image(5, _ => Grey(0))));
        AssertRefused("pixel (1, 2): it has a colour", () => OpenImage(Image(4, pixel => pixel == 9 ? SKColors.Red : Grey(0))));
        AssertRefused("transparent", () => OpenImage(Image(4, _ => Grey(9).WithAlpha(7))));
        AssertRefused("damaged", () => OpenImage(Image(4, pixel => Grey((byte)(pixel * pixel)))[..^30]));
    }

    [Fact]
    public void The_scale_of_pixels_is_never_guessed()
    {
        var image = _files.Write("a.png", Image(4, _ => Grey(51)));
        var table = _files.Write("s.csv", string.Join(',', Enumerable.Repeat(51, 16)));

        Assert.All([image, table], path =>
        {
            AssertRefused("give --scale 255", () => Open(path, [4, 4]));
            Assert.Equal(new ValueRange(0.2, 0.2), Open(path, [4, 4], scale: 255).Range);
        });
    }

    [Fact]
    public void Channels_are_moved_where_both_shapes_tell_and_are_otherwise_asked_for()
    {
        var last = Enumerable.Range(0, 48).Select(value => (double)value).ToArray();
        var first = last.OrderBy(value => value % 3).ToArray();
        var image = _files.Write("a.png", Image(4, pixel => new((byte)(3 * pixel), (byte)(3 * pixel + 1), (byte)(3 * pixel + 2))));
        var table = _files.Write("s.csv", $"{string.Join(',', last.Select(value => $"p{value}"))}\n{string.Join(',', last)}");
        double[] Values(string path, int[] shape, bool? channelsFirst = null) =>
            Open(path, shape, scale: 1, channelsFirst: channelsFirst).Read().Single().Values;

        Assert.Equal(first, Values(image, [3, 4, 4]));
        Assert.Equal(last, Values(image, [4, 4, 3]));
        Assert.Equal(last, Values(_files.Write("s.npy", Npy("<f8", [1, 3, 4, 4], first)), [4, 4, 3]));
        AssertRefused("give --channels first if the network's input", () => Values(image, [48]));
        AssertRefused("give --channels first if a sample", () => Values(table, [3, 4, 4]));
        AssertRefused("the network takes [3,2,8]", () => Values(image, [3, 2, 8]));
        Assert.Equal(first, Values(image, [48], channelsFirst: true));
        Assert.Equal(first, Values(table, [3, 4, 4], channelsFirst: false));
        Assert.Equal(last, Values(table, [3, 4, 4], channelsFirst: true));
    }

    private void AssertRefused(string message, Func<object> read)
    {
        var refusal = Assert.Throws<InputException>(read);
        Assert.StartsWith(_files.Root, refusal.Message);
        Assert.Contains(message, refusal.Message);
    }

    private SampleSet Open(string path, int[] shape, string? labels = null, double? scale = null, bool? channelsFirst = null) => new(
        new SampleOptions(path, labels, scale, ValueRange.Everything, channelsFirst),
        Network.Load(_files.Write("model.onnx", FirstTwoInputs(shape))).Graph,
        CancellationToken.None);

    private string[] Read(string path, int[] shape, string? labels = null) =>
    [
        .. Open(path, shape, labels).Read()
            .Select(sample => $"{sample.Name} is {sample.Label}: {string.Join(' ', sample.Values.Select(Words.Number))}"),
    ];
}
