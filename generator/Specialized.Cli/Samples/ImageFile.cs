using SkiaSharp;

namespace Specialized.Cli;

/// <summary>Reads PNG and JPEG files and writes PNG, as the levels that they store: no colour profile is applied.</summary>
internal static class ImageFile
{
    public const int White = 255;

    private const int PixelBytes = 4;
    private const int PngDepthOffset = 24;

    public static bool HasExtension(string name) => Path.GetExtension(name).ToUpperInvariant() is ".PNG" or ".JPG" or ".JPEG";

    /// <summary>The image's levels, in grey or with the channels last, whichever gives that many inputs.</summary>
    /// <exception cref="InputException">The file is damaged, has another size, or does not say what its levels are.</exception>
    public static (ImageShape Shape, double[] Levels) Read(string path, int inputs)
    {
        var origin = new Origin(path);
        var content = InputFile.ReadBytes(path);
        using var data = SKData.CreateCopy(content);
        using var codec = SKCodec.Create(data) ?? throw origin.Fault("this is not a PNG or JPEG image, or it is damaged");
        var width = codec.Info.Width;
        var height = codec.Info.Height;
        var pixels = (long)width * height;
        var cause = pixels != inputs && pixels * ImageShape.Colours != inputs
                ? $"it has {width} × {height} pixels, but the network takes {Words.Count(inputs, "input")}; resize it as in training"
            : codec.EncodedFormat == SKEncodedImageFormat.Png && content[PngDepthOffset] > 8
                ? "it has 16 bits a channel, and only 8 would be read; save the samples as .npy"
            : codec.EncodedOrigin != SKEncodedOrigin.TopLeft
                ? "its EXIF data turns or mirrors it, which some programs obey and others do not; save it upright"
            : null;
        if (cause is not null)
        {
            throw origin.Fault(cause);
        }

        var info = new SKImageInfo(width, height, SKColorType.Rgba8888, SKAlphaType.Unpremul);
        var shape = new ImageShape(height, width, (int)(inputs / pixels));
        return codec.GetPixels(info, out var rgba) == SKCodecResult.Success
            ? (shape, Levels(origin, shape, rgba))
            : throw origin.Fault("the image is truncated or damaged");
    }

    /// <summary>A PNG file in which the range runs from black to white.</summary>
    public static byte[] ToPng(ImageShape shape, IReadOnlyList<double> values, ValueRange range)
    {
        var rgba = new byte[shape.Height * shape.Width * PixelBytes];
        Array.Fill(rgba, (byte)White);
        for (var pixel = 0; pixel < shape.Height * shape.Width; pixel++)
        {
            for (var colour = 0; colour < ImageShape.Colours; colour++)
            {
                var share = range.ShareOf(values[shape.IndexOf(pixel, colour % shape.Channels)]);
                rgba[pixel * PixelBytes + colour] = (byte)Math.Round(White * share);
            }
        }

        var isGrey = shape.Channels == 1;
        var stored = isGrey ? [.. rgba.Where((_, index) => index % PixelBytes == 0)] : rgba;
        var info = new SKImageInfo(shape.Width, shape.Height, isGrey ? SKColorType.Gray8 : SKColorType.Rgba8888, SKAlphaType.Opaque);
        using var image = SKImage.FromPixelCopy(info, stored);
        using var png = image.Encode(SKEncodedImageFormat.Png, quality: 100);
        return png.ToArray();
    }

    private static double[] Levels(Origin origin, ImageShape shape, byte[] rgba)
    {
        var levels = new double[shape.Size];
        for (var index = 0; index < shape.Height * shape.Width; index++)
        {
            var pixel = rgba.AsSpan(index * PixelBytes, PixelBytes);
            var cause = pixel[^1] != White ? "it is transparent, and what lies behind it is not known; save the image without transparency"
                : shape.Channels == 1 && (pixel[0] != pixel[1] || pixel[1] != pixel[2])
                    ? "it has a colour, but the network takes one channel; make the image grey as in training"
                : null;
            if (cause is not null)
            {
                throw (origin with { Place = $"pixel ({index % shape.Width}, {index / shape.Width})" }).Fault(cause);
            }

            for (var channel = 0; channel < shape.Channels; channel++)
            {
                levels[shape.IndexOf(index, channel)] = pixel[channel];
            }
        }

        return levels;
    }
}
